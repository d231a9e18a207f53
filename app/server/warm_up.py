"""`python -m tasep_app.server.warm_up` fills the kernel cache, so that a later server starts without compiling."""

from tasep_core import Settings

from ..experiment.limits import Limits
from ..experiment.workers import Workers
from ..page.site import Site

if __name__ == "__main__":
    workers = Workers(1)
    Site(Settings(), Limits(), workers).prepare()
    workers.close()
