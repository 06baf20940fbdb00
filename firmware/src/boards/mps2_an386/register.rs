//! The few registers in use, from Arm's application note 386 and the CMSDK manual.

/// A peripheral's register. Only this file can make one.
#[derive(Clone, Copy)]
pub struct Register(usize);

impl Register {
    pub fn read(self) -> u32 {
        // SAFETY: the constants below are aligned registers, and none of them starts a DMA.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    pub fn write(self, value: u32) {
        // SAFETY: as for `read`.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }
}

pub const CLOCK_CONTROL: Register = Register(0x4000_0000);
pub const CLOCK_VALUE: Register = Register(0x4000_0004);
pub const CLOCK_RELOAD: Register = Register(0x4000_0008);

pub const ALARM_CONTROL: Register = Register(0x4000_1000);
pub const ALARM_RELOAD: Register = Register(0x4000_1008);
pub const ALARM_INTERRUPT: Register = Register(0x4000_100c);

pub const TIMER_ENABLE: u32 = 1;
pub const TIMER_INTERRUPT_ENABLE: u32 = 1 << 3;

pub const UART_DATA: Register = Register(0x4000_4000);
pub const UART_STATE: Register = Register(0x4000_4004);
pub const UART_CONTROL: Register = Register(0x4000_4008);
pub const UART_INTERRUPT: Register = Register(0x4000_400c);
pub const UART_DIVIDER: Register = Register(0x4000_4010);

/// In the state, control and interrupt registers alike.
pub const UART_TRANSMIT: u32 = 1;
pub const UART_RECEIVE: u32 = 1 << 1;
pub const UART_RECEIVE_INTERRUPT_ENABLE: u32 = 1 << 3;

/// Reading gives both lines. Writing releases the lines whose bits are set.
pub const I2C_LINES: Register = Register(0x4002_a000);
/// Writing pulls down the lines whose bits are set.
pub const I2C_PULL_DOWN: Register = Register(0x4002_a004);

pub const I2C_CLOCK: u32 = 1;
pub const I2C_DATA: u32 = 1 << 1;
