"""Takes one measure in a process of its own, so that the peak memory is that measure's.

python benchmarks/measure.py MODULE.FUNCTION FOLDER
"""

import json
import resource
import sys
from pathlib import Path

import django
from django.utils.module_loading import import_string

if __name__ == "__main__":
    django.setup()
    import_string("carw.schema.prepare")()
    figures = import_string(sys.argv[1])(Path(sys.argv[2]))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps(figures | {"mb": peak / (2**20 if sys.platform == "darwin" else 2**10)}))
