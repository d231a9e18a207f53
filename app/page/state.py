"""What a visitor has chosen about the page, as against the experiment."""

from typing import TYPE_CHECKING

import param

if TYPE_CHECKING:
    from .lessons.player import Player


class PageState(param.Parameterized):
    player: "Player"  # of the lessons

    tab = param.Selector(objects=["live"], doc="The tab that is open, by its name in a link")
    below_the_fold = param.Boolean(False, doc="Whether what lies below the first screen has been built")
    shortcuts = param.Boolean(True, doc="Whether single keys play, step and reset")
    scrolls_to_end = param.Integer(0, doc="Raise it to scroll to the end of the page")
