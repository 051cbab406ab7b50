"""The calls to CUDA's driver, against a stand-in that has its signatures and notes what it gets."""

import ctypes
from types import SimpleNamespace

import pytest
import torch

from xfads.scan import cache
from xfads.scan.cuda import cards, driver

STAND_IN = r"""
#include <cstdio>
#include <cstring>
static int depth, room;
static void* const CONTEXT = (void*)0x1100000011, * const KERNEL = (void*)0x2200000022;
extern "C" {
char launched[200];
int cuInit(unsigned flags) { return flags; }
int cuGetErrorName(int, const char** name) { *name = "CUDA_ERROR_INVALID_VALUE"; return 0; }
int cuDeviceGet(int* device, int index) { *device = 40 + index; return 0; }
int cuDeviceGetAttribute(int* value, int which, int device) {
  *value = which == 75 ? 7 : which == 76 ? 5 : which == 16 ? 40 : 65536;
  return device != 41;
}
int cuDevicePrimaryCtxRetain(void** context, int device) {
  *context = CONTEXT;
  return device != 41;
}
int cuCtxPushCurrent_v2(void* context) { depth++; return context != CONTEXT; }
int cuCtxPopCurrent_v2(void**) { return depth-- != 1; }
int cuModuleLoadData(void** module, const char* image) {
  *module = &room;
  return !depth || memcmp(image, "a\0b", 3);
}
int cuModuleGetFunction(void** f, void* module, const char* name) {
  *f = KERNEL;
  return module != &room || strcmp(name, "run");
}
int cuFuncSetAttribute(void* f, int which, int value) {
  room = value;
  return f != KERNEL || which != 8 || value > 65536;
}
int cuLaunchKernel(void* f, unsigned gx, unsigned gy, unsigned gz, unsigned bx, unsigned by,
                   unsigned bz, unsigned bytes, void* stream, void** arguments, void** extra) {
  sprintf(launched, "%u %u %u, %u %u %u, %u, %p, %lld", gx, gy, gz, bx, by, bz, bytes, stream,
          ((long long*)arguments[0])[1]);
  return !depth || f != KERNEL || extra || bytes > room;
}
}
"""


@pytest.fixture
def library(tmp_path, monkeypatch):
    cache.compile_for_host(["-xc++", "-"], tmp_path / "driver.so", STAND_IN)
    loaded = cache.library(tmp_path / "driver.so")
    monkeypatch.setattr(driver, "_library", lambda: loaded)
    stream = SimpleNamespace(cuda_stream=0x3300000033)
    monkeypatch.setattr(torch.cuda, "current_stream", lambda index: stream)
    yield loaded
    driver.card.cache_clear()
    driver._context.cache_clear()


def test_a_launch_has_a_block_a_trial_on_pytorchs_stream(library):
    assert driver.card(1) == cards.T4
    driver.launcher(b"a\0b", 128, 60_000, 1)(bytes(8) + (77).to_bytes(8, "little"), 16)
    said = (ctypes.c_char * 200).in_dll(library, "launched").value
    assert said == b"16 1 1, 128 1 1, 60000, 0x3300000033, 77"


def test_a_refusal_names_the_call_and_the_error(library):
    with pytest.raises(RuntimeError, match="cuFuncSetAttribute gave CUDA_ERROR_INVALID_VALUE"):
        driver.launcher(b"a\0b", 128, 70_000, 1)


def test_the_numbers_of_the_attributes_are_nvidias():
    theirs = pytest.importorskip("cuda.bindings.driver")
    names = {
        "COMPUTE_CAPABILITY_MAJOR": driver.MAJOR,
        "COMPUTE_CAPABILITY_MINOR": driver.MINOR,
        "MULTIPROCESSOR_COUNT": driver.PROCESSORS,
        "MAX_SHARED_MEMORY_PER_BLOCK_OPTIN": driver.SHARED_OPT_IN,
    }
    for name, ours in names.items():
        assert theirs.CUdevice_attribute[f"CU_DEVICE_ATTRIBUTE_{name}"] == ours
    dynamic = theirs.CUfunction_attribute.CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES
    assert dynamic == driver.DYNAMIC_SHARED
