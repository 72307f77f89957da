import sys

from driver_vitals.cli import main

if __name__ == "__main__":
    sys.exit(main())
