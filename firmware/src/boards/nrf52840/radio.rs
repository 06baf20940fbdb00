//! The IEEE 802.15.4 radio, served from an interrupt so that it listens while the node computes.

use embassy_executor::InterruptExecutor;
use embassy_futures::select::{Either, select};
use embassy_nrf::interrupt;
use embassy_nrf::interrupt::{InterruptExt, Priority};
use embassy_nrf::radio::ieee802154::{Packet, Radio};
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::channel::Channel;

/// What the main loop asks of the radio.
pub enum Order {
    Send(Packet),
    /// A channel from 11 to 26. The driver panics on any other.
    Tune(u8),
}

pub static ORDERS: Channel<CriticalSectionRawMutex, Order, 8> = Channel::new();
/// `None` stands for a damaged frame. When the queue is full, frames are lost.
pub static HEARD: Channel<CriticalSectionRawMutex, Option<Packet>, 16> = Channel::new();

static EXECUTOR: InterruptExecutor = InterruptExecutor::new();

#[interrupt]
unsafe fn EGU1_SWI1() {
    // SAFETY: this is the interrupt that `start` gave the executor, and only the executor raises it.
    unsafe { EXECUTOR.on_interrupt() }
}

pub fn start(radio: Radio<'static>) {
    // Below the drivers' own interrupts, and above the main loop.
    interrupt::EGU1_SWI1.set_priority(Priority::P6);
    EXECUTOR.start(interrupt::EGU1_SWI1).spawn(defmt::unwrap!(serve(radio)));
}

#[embassy_executor::task]
async fn serve(mut radio: Radio<'static>) {
    loop {
        let mut packet = Packet::new();
        // Dropping `receive` is safe. Dropping `try_send` is not, so it runs to its end.
        match select(radio.receive(&mut packet), ORDERS.receive()).await {
            Either::First(outcome) => {
                // The length byte comes from the air, and the driver slices by it unchecked.
                let whole = outcome.is_ok() && packet.len() <= Packet::CAPACITY;
                let _ = HEARD.try_send(whole.then_some(packet));
            }
            // A busy channel loses the frame, as a collision would. The node does the backing off.
            Either::Second(Order::Send(mut packet)) => drop(radio.try_send(&mut packet).await),
            Either::Second(Order::Tune(channel)) => radio.set_channel(channel),
        }
    }
}
