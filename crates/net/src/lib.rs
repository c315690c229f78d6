//! TCP and TLS connections as one queue of events, for the MTS state machines.
