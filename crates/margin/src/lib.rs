//! Margin: parameters and positions in, an itemised requirement out.
