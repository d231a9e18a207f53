"""The entry point of `panel serve app`, which runs this file once per visitor."""

import panel as pn

from tasep_app.server.lab import Lab
from tasep_app.server.limits import Limits
from tasep_app.session.page import serve_page
from tasep_core import Settings

if "lab" not in pn.state.cache:
    pn.state.cache["lab"] = Lab(Limits(), Settings())
serve_page(pn.state.curdoc, pn.state.cache["lab"])
