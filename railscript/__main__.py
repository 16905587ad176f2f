import sys

from railscript.cli import main

sys.exit(main())
