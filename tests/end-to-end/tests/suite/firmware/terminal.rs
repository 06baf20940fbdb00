//! A pseudo-terminal that stands in for a board's serial port.

use std::path::PathBuf;

use serial2::SerialPort;

pub struct Terminal {
    pub board_end: SerialPort,
    pub host_end: SerialPort,
    /// What a command opens to get the host's end.
    pub path: PathBuf,
}

impl Terminal {
    /// It passes every byte unchanged.
    pub fn open() -> Self {
        let (board_end, host_end) = SerialPort::pair().unwrap();
        let mut settings = host_end.get_configuration().unwrap();
        settings.set_raw();
        host_end.set_configuration(&settings).unwrap();
        let name = rustix::termios::ttyname(&host_end, Vec::new()).unwrap();
        Self { board_end, host_end, path: name.into_string().unwrap().into() }
    }
}
