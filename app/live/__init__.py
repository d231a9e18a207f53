"""The live run: what a worker thread does between two frames. It knows nothing of the page."""
