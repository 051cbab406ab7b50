import gc

from helpers import finish, start

from xfads.support.importing import quick_imports

SCRIPT = """
import gc, weakref
from xfads.support.importing import quick_imports

before = gc.get_freeze_count()
try:
    with quick_imports():
        print(gc.isenabled())
        import absent_module
except ImportError:
    print(gc.isenabled(), gc.get_freeze_count() > before)

class Cycle:
    def __init__(self):
        self.me = self

later = weakref.ref(Cycle())
gc.collect()
print(later())
"""


def test_later_garbage_is_collected_even_after_an_import_fails(tmp_path):
    assert finish(start(tmp_path, "-c", SCRIPT)).split() == ["False", "True", "True", "None"]


def test_a_program_that_calls_a_command_keeps_its_collector():
    before = gc.get_freeze_count()
    with quick_imports():
        assert gc.isenabled()
    assert gc.get_freeze_count() <= before
