"""The types and constants of kaczmarz.h."""

from ctypes import (
    CFUNCTYPE, POINTER, Structure, c_char, c_char_p, c_double, c_int, c_int32,
    c_int64, c_size_t, c_uint64, c_void_p, sizeof,
)

STOPPED_SHORT = 1
ERROR_OPTION = -2
ERROR_INPUT = -3
ERROR_FORKED = -7

TYPES = {"float64": 1, "float32": 2, "complex128": 3, "complex64": 4}

CSR_64 = 2
CSR_64_32 = 3
COLUMN_MAJOR = 4
PRODUCTS = 5

COLUMN_CONSTANT = 1
COLUMN_DEPENDENT = 2

ProductFunction = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p)
SumFunction = CFUNCTYPE(c_int, c_void_p, c_int64, c_void_p)
ProgressFunction = CFUNCTYPE(c_int, c_void_p, c_void_p)


class Error(Structure):
    _fields_ = [("message", c_char * 1024)]


class Array(Structure):
    """Both kaczmarz_input and kaczmarz_output."""

    _fields_ = [("data", c_void_p), ("len", c_int64)]


class Sized(Structure):
    """A struct that begins with its size."""

    def __init__(self) -> None:
        super().__init__(sizeof(self))


class Matrix(Sized):
    _fields_ = [
        ("size", c_size_t),
        ("type", c_int32),
        ("layout", c_int32),
        ("rows", c_int64),
        ("cols", c_int64),
        ("stride", c_int64),
        ("values", Array),
        ("row_ptr", Array),
        ("col_idx", Array),
        ("apply", ProductFunction),
        ("adjoint", ProductFunction),
        ("user_data", c_void_p),
    ]


class Progress(Sized):
    _fields_ = [
        ("size", c_size_t),
        ("method", c_char * 32),
        ("iterations", c_int64),
        ("residual", c_double),
        ("error", c_double),
    ]


class Group(Sized):
    _fields_ = [
        ("size", c_size_t),
        ("rank", c_int32),
        ("ranks", c_int32),
        ("sum", SumFunction),
        ("user_data", c_void_p),
    ]


class Options(Sized):
    _fields_ = [
        ("size", c_size_t),
        ("method", c_char_p),
        ("tol", c_double),
        ("max_iter", c_int64),
        ("noise", c_double),
        ("run_to_limit", c_int32),
        ("no_verify", c_int32),
        ("exact", Array),
        ("error_tol", c_double),
        ("min", Array),
        ("max", Array),
        ("weights", Array),
        ("intercept", c_int32),
        ("estimate_norms", c_int32),
        ("relax", c_double),
        ("order", c_char_p),
        ("eta", c_double),
        ("q", c_double),
        ("theta", POINTER(c_double)),
        ("power", c_double),
        ("seed", c_uint64),
        ("threads", c_int64),
        ("screen_bytes", c_int64),
        ("progress", ProgressFunction),
        ("progress_every", c_int64),
        ("real", c_int32),
        ("folds", c_int32),
        ("l1", c_double),
        ("tv", c_double),
        ("shape", c_int64 * 2),
        ("quantile", c_double),
        ("factor_bytes", c_int64),
        ("group", POINTER(Group)),
    ]


class Request(Sized):
    _fields_ = [
        ("size", c_size_t),
        ("b", Array),
        ("x", Array),
        ("x0", Array),
        ("y", Array),
        ("timeout", c_double),
        ("cancel", POINTER(c_int32)),
        ("user_data", c_void_p),
        ("columns", Array),
        ("path", Array),
        ("b_low", Array),
    ]


class Stage(Structure):
    _fields_ = [("method", c_char * 32), ("iterations", c_int64)]


class Result(Sized):
    _fields_ = [
        ("size", c_size_t),
        ("status", c_int32),
        ("stalled", c_int32),
        ("method", c_char * 32),
        ("has_y", c_int64),
        ("iterations", c_int64),
        ("residual", c_double),
        ("error", c_double),
        ("intercept", c_double * 2),
        ("error_estimate", c_double),
        ("rank", c_int64),
        ("tau", c_double),
        ("path_len", c_int64),
        ("set_aside", c_int64),
        ("centre", c_double),
        ("stages_len", c_int64),
        ("stages", Stage * 8),
        ("eta", c_double),
    ]


class Geometry(Sized):
    _fields_ = [
        ("size", c_size_t),
        ("angles", Array),
        ("every", c_int64),
        ("image_size", c_int64),
        ("centre", POINTER(c_double)),
        ("find_centre", c_int64),
        ("sod", c_double),
        ("sdd", c_double),
        ("pitch", c_double),
        ("pixel", c_double),
    ]


# The parameters of each function, before the kaczmarz_error that ends them.
FUNCTIONS = {
    "kaczmarz_prepare": (POINTER(Matrix), POINTER(Options), POINTER(c_uint64)),
    "kaczmarz_prepare_ridge": (
        POINTER(Matrix), c_double, POINTER(Options), POINTER(c_uint64),
    ),
    "kaczmarz_prepare_ridge_cv": (
        POINTER(Matrix), Array, POINTER(Options), POINTER(c_uint64),
    ),
    "kaczmarz_run_many": (
        c_uint64, c_int64, POINTER(Request), POINTER(Result),
    ),
    "kaczmarz_tomo": (
        POINTER(Matrix), POINTER(Geometry), POINTER(Options), POINTER(Request),
        POINTER(Result),
    ),
    "kaczmarz_refuse": (POINTER(Group), c_char_p),
    "kaczmarz_free": (c_uint64,),
    "kaczmarz_backend": (POINTER(c_char_p),),
}
