"""One visitor's settings, live run, observables and background studies. None of it needs a page."""
