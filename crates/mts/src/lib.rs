//! The MTS protocol: frames, ciphers, keys and both ends of a session, without I/O.
