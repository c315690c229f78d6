//! The clearing house: imports, steps and answers over MTS.
