"""The entry point of `panel serve app`, which runs this file once per visitor."""

from tasep_app import dashboard

dashboard().servable(title="TASEP Lab")
