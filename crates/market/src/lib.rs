//! Ids, products, series, prices, money and the business calendar.
