//! Tables as people and the exchange save them.
