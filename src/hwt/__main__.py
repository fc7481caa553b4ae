import sys

from hwt.cli.main import main

sys.exit(main())
