import numpy as np
from xfads.data.checks import make_trials
from xfads.data.save import FIELDS
def load_trials(path, **options):
    d=np.load(path); return make_trials(**{k:d[k] for k in FIELDS if k in d}, name=str(path), notes={k[5:]:d[k] for k in d if k.startswith("note_")})
