import sys

from jacket.cli.main import main

sys.exit(main())
