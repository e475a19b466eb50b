"""Importing and using the library leaves the rest of the process as it was."""

import subprocess
import sys

# Our dependencies add filters and finders of their own, so they are imported first.
CODE = """
import os, signal, sys, threading, warnings
import jinja2, numpy as np, scipy.stats, sympy

def state():
    handlers = [signal.getsignal(each) for each in signal.valid_signals()]
    return {
        "finders": list(sys.meta_path), "path": list(sys.path), "signals": handlers,
        "filters": list(warnings.filters), "errors": np.geterr(), "environ": dict(os.environ),
        "threads": threading.active_count(), "random": np.random.get_state()[1].tolist(),
    }

before = state()
signal.signal = signal.setitimer = None  # Nor may it borrow a signal and give it back.
import standby as sb
for name in sb.__all__:
    getattr(sb, name)
model = sb.parse_model("F() > Weibull()", families=["F(a): sf = exp(-a*x)"])
model.fit(unit=[30, 41, 9, 70], stress=[1, 2, 2.5, 4]).reliability()
print([name for name, now in state().items() if now != before[name]])
"""


def test_the_host_is_left_alone():
    found = subprocess.run([sys.executable, "-c", CODE], capture_output=True, text=True)
    assert found.stdout == "[]\n", found.stderr
