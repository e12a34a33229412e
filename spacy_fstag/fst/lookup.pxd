from .arcs cimport Graph


cdef class Arcs:
    cdef Graph graph
    cdef readonly object transducer
