"""`python -m tasep_app` is `tasep-lab`."""

from .cli import main

raise SystemExit(main())
