"""The view of a transducer that kernels walk."""


cdef class Arcs:
    """Pointers into the arrays of a `Transducer`, which it keeps alive."""

    def __cinit__(self, transducer):
        cdef const int32_t[::1] starts = transducer.starts
        cdef const int32_t[::1] inputs = transducer.inputs
        cdef const int32_t[::1] outputs = transducer.outputs
        cdef const int32_t[::1] targets = transducer.targets
        cdef const float[::1] weights = transducer.weights
        cdef const uint8_t[::1] accepting = transducer.accepting
        cdef const float[::1] final_weights = transducer.final_weights
        cdef const int32_t[:, ::1] flags = transducer.flags
        self.transducer = transducer
        self.graph.starts = &starts[0]
        self.graph.inputs = &inputs[0]
        self.graph.outputs = &outputs[0]
        self.graph.targets = &targets[0]
        self.graph.weights = &weights[0]
        self.graph.accepting = &accepting[0]
        self.graph.final_weights = &final_weights[0]
        self.graph.flags = <const Flag*>&flags[0, 0]
        self.graph.first_letter = <int32_t>flags.shape[0]
        self.graph.feature_count = transducer.flags[:, 1].max() + 1
        self.graph.state_count = <int32_t>accepting.shape[0]

    def __reduce__(self):
        return type(self), (self.transducer,)
