//! Tests of whole nodes, three in a row, with the methods that they drive.

mod agreement;
mod frames;
mod trio;

suites![agreement, frames];
