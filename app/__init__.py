"""The dashboard, the paper's figures and the command line."""
