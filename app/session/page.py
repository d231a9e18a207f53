"""Putting a visitor's page together."""

import json
from functools import cache
from pathlib import Path

import jinja2
import panel as pn
from bokeh.document import Document
from markupsafe import Markup

from tasep_core import Settings, __version__
from tasep_core.parameters import RANGES
from tasep_core.settings import MAX_FILE_BYTES, MAX_LINK_LENGTH

from .. import controls, lessons, palette, presets
from ..server.lab import Lab
from .link import read_link
from .state import MAP_QUANTITIES
from .visitor import Visitor

WEB = Path(__file__).parent.parent / "web"
_STYLES = ("theme.css", "layout.css")
_SCRIPTS = ("channel.js", "controls.js", "lattice.js", "plots.js", "saving.js", "learn.js", "page.js")


@cache
def templates() -> jinja2.Environment:
    """Style and scripts go inside the page, so that it needs no routes of its own under any server."""
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(WEB), autoescape=True, auto_reload=False)
    environment.globals.update(
        controls=controls,
        ranges=RANGES,
        usual=Settings().parameters,
        palette=palette,
        lessons=lessons.LESSONS,
        presets=presets.PRESET_GROUPS,
        map_quantities=MAP_QUANTITIES,
        max_file_bytes=MAX_FILE_BYTES,
        version=__version__,
        max_link_length=MAX_LINK_LENGTH,
        to_json=json.dumps,
    )
    style, script = (
        "\n".join(environment.get_template(name).render() for name in names) for names in (_STYLES, _SCRIPTS)
    )
    environment.globals.update(style=Markup(style), script=Markup(f'(() => {{\n"use strict"\n{script}\n}})()'))
    return environment


def serve_page(document: Document, lab: Lab) -> None:
    """Fill a new session's document."""
    document.config.reconnect_session, document.config.notifications = False, None
    if lab.full:  # a client that skipped the page's own check
        pn.pane.Str(lab.FULL).server_doc(document, title="TASEP Lab", location=False)
        return
    arguments = [(key, value) for key, values in document.session_context.request.arguments.items() for value in values]
    visitor = Visitor(document, lab, *read_link(arguments, lab.settings, lab.limits))
    document.title, document.template = "TASEP Lab", templates().get_template("page.html")
    document.template_variables["map_sides"] = lab.limits.map_sides
    document.add_root(visitor.channel.model)
