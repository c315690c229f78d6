//! The books of the clearing house and the rules that change them.
