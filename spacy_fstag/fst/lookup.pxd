from .arcs cimport Graph


cdef class Arcs:
    # `graph` points into the arrays of `transducer`, and is valid while this object lives.
    cdef Graph graph
    cdef readonly object transducer
