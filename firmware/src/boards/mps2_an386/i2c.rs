//! I2C on the board's two-wire port, whose lines software moves one at a time.

use embedded_hal::i2c::{ErrorKind, ErrorType, I2c, NoAcknowledgeSource, Operation};

use super::register::{I2C_CLOCK, I2C_DATA, I2C_LINES, I2C_PULL_DOWN};

/// 5 µs at 25 MHz, which keeps the bus under 100 kHz.
const SETTLE_CYCLES: u32 = 125;

/// The only controller on its bus. Targets may not stretch the clock.
pub struct TwoWire;

fn set(line: u32, high: bool) {
    if high { I2C_LINES } else { I2C_PULL_DOWN }.write(line);
    cortex_m::asm::delay(SETTLE_CYCLES);
}

/// Moves the data line while the clock is high: down is a start, up is a stop.
fn condition(to: bool) {
    set(I2C_CLOCK, false);
    set(I2C_DATA, !to);
    set(I2C_CLOCK, true);
    set(I2C_DATA, to);
}

/// Sends a bit and returns the line's level. To receive, send a one.
fn exchange(bit: bool) -> bool {
    set(I2C_CLOCK, false);
    set(I2C_DATA, bit);
    set(I2C_CLOCK, true);
    I2C_LINES.read() & I2C_DATA != 0
}

fn exchange_byte(byte: u8) -> u8 {
    (0..8).rev().fold(0, |heard, bit| heard << 1 | u8::from(exchange(byte >> bit & 1 == 1)))
}

fn send(byte: u8, source: NoAcknowledgeSource) -> Result<(), ErrorKind> {
    exchange_byte(byte);
    if exchange(true) { Err(ErrorKind::NoAcknowledge(source)) } else { Ok(()) }
}

fn transfer(address: u8, operations: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
    let reads = |operation: &Operation<'_>| matches!(operation, Operation::Read(_));
    // Neighbouring operations in one direction share a start condition.
    for run in operations.chunk_by_mut(|a, b| reads(a) == reads(b)) {
        condition(false);
        send(address << 1 | u8::from(run.iter().any(reads)), NoAcknowledgeSource::Address)?;
        let mut first = true;
        for operation in run.iter_mut() {
            match operation {
                Operation::Write(bytes) => {
                    bytes.iter().try_for_each(|&byte| send(byte, NoAcknowledgeSource::Data))?;
                }
                Operation::Read(bytes) => {
                    for byte in bytes.iter_mut() {
                        // A byte is acknowledged only once another is known to follow.
                        if !core::mem::take(&mut first) {
                            exchange(false);
                        }
                        *byte = exchange_byte(0xff);
                    }
                }
            }
        }
        if !first {
            exchange(true);
        }
    }
    Ok(())
}

impl ErrorType for TwoWire {
    type Error = ErrorKind;
}

impl I2c for TwoWire {
    fn transaction(&mut self, address: u8, steps: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        let result = transfer(address, steps);
        condition(true);
        result
    }
}
