//! The radio in IEEE 802.15.4 mode. Its interrupt queues what it hears, so it listens while the node
//! computes.
//!
//! embassy-nrf's own driver does not serve: it cannot tell that a frame is coming in, so a send aborts
//! that frame, and its `set_cca` clears the count that carrier sense needs.

use core::cell::RefCell;
use core::sync::atomic::{Ordering::SeqCst, compiler_fence};

use critical_section::Mutex;
use embassy_nrf::interrupt::InterruptExt;
use embassy_nrf::pac::RADIO;
use embassy_nrf::pac::radio::vals;
use embassy_nrf::{Peri, interrupt, peripherals};
use heapless::Deque;
use proxmesh::wire::MAX_FRAME;
use proxmesh_runtime::{Channel, ChannelBusy, Micros, Radio, Reception};

use super::clock::{self, User};

/// The radio adds it and checks it, and counts it into a packet's length.
const CHECKSUM: usize = 2;
/// Energy from about −77 dBm makes the channel busy. The standard asks for −75 dBm or less.
const ENERGY_THRESHOLD: u8 = 15;
/// The reset values of CCACORRTHRES and CCACORRCNT. A count of 0 would switch carrier sense off.
const CORRELATOR_THRESHOLD: u8 = 0x2d;
const CORRELATOR_COUNT: u8 = 5;
/// No frame is on the air for this long.
const LONGEST_FRAME: Micros = 5_000;

/// The length, then the frame and room for its checksum.
type Packet = [u8; 1 + MAX_FRAME + CHECKSUM];

/// The frames that can wait for the node. Further ones are lost.
const QUEUE: usize = 12;

/// The radio writes into these in turn, and the node reads them where they are. One more than the
/// queue holds, so that the one which the radio has is never in it.
static mut PACKETS: [Packet; QUEUE + 1] = [[0; size_of::<Packet>()]; QUEUE + 1];

fn packet(index: u8) -> *mut Packet {
    (&raw mut PACKETS).cast::<Packet>().wrapping_add(index.into())
}

#[derive(Clone, Copy)]
struct Heard {
    time: Micros,
    is_whole: bool,
    /// Its place in [`PACKETS`].
    index: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Activity {
    Off,
    Receiving,
    /// From the assessment of the channel to the end of the frame.
    Sending,
}

struct State {
    activity: Activity,
    is_wanted: bool,
    /// When a send first gave way to the frame that is coming in.
    gave_way: Option<Micros>,
    /// The place in [`PACKETS`] that the radio writes to while it is receiving.
    incoming: u8,
    heard: Deque<Heard, QUEUE>,
}

static STATE: Mutex<RefCell<State>> = Mutex::new(RefCell::new(State {
    activity: Activity::Off,
    is_wanted: false,
    gave_way: None,
    incoming: 0,
    heard: Deque::new(),
}));

fn with_state<A>(work: impl FnOnce(&mut State) -> A) -> A {
    critical_section::with(|section| work(&mut STATE.borrow_ref_mut(section)))
}

pub fn has_frame() -> bool {
    with_state(|state| !state.heard.is_empty())
}

#[interrupt]
fn RADIO() {
    with_state(|state| {
        match state.activity {
            Activity::Receiving if RADIO.events_end().read() != 0 => state.take_frame(),
            Activity::Sending if RADIO.events_disabled().read() != 0 => state.switch_off(),
            _ => (),
        }
        state.obey();
    });
}

impl State {
    fn is_frame_coming(&self) -> bool {
        self.activity == Activity::Receiving && RADIO.events_framestart().read() != 0
    }

    /// Brings the receiver into the state that is wanted, as far as it can now.
    fn obey(&mut self) {
        match (self.activity, self.is_wanted) {
            (Activity::Off, true) if clock::crystal_is_running() => {
                RADIO.shorts().write(|w| w.set_rxready_start(true));
                RADIO.packetptr().write_value(packet(self.incoming) as u32);
                RADIO.intenset().write(|w| w.set_end(true));
                compiler_fence(SeqCst);
                RADIO.tasks_rxen().write_value(1);
                self.activity = Activity::Receiving;
            }
            (Activity::Off | Activity::Receiving, false) if !self.is_frame_coming() => {
                self.switch_off();
                clock::release_crystal(User::Radio);
            }
            _ => (),
        }
    }

    fn take_frame(&mut self) {
        compiler_fence(SeqCst);
        let is_whole = RADIO.crcstatus().read().crcstatus() == vals::Crcstatus::CrcOk;
        let heard = Heard { time: clock::now(), is_whole, index: self.incoming };
        if self.heard.push_back(heard).is_ok() {
            self.incoming = if usize::from(self.incoming) < QUEUE { self.incoming + 1 } else { 0 };
        }
        self.forget_frame();
        RADIO.packetptr().write_value(packet(self.incoming) as u32);
        RADIO.tasks_start().write_value(1);
    }

    fn forget_frame(&mut self) {
        RADIO.events_end().write_value(0);
        RADIO.events_framestart().write_value(0);
        self.gave_way = None;
    }

    fn switch_off(&mut self) {
        if core::mem::replace(&mut self.activity, Activity::Off) == Activity::Off {
            return;
        }
        RADIO.intenclr().write(|w| w.0 = u32::MAX);
        RADIO.tasks_disable().write_value(1);
        // At most 21 µs.
        while RADIO.state().read().state() != vals::State::Disabled {}
        self.forget_frame();
    }

    /// Has the radio assess the channel and, if that is clear, send `packet` with no help.
    fn begin_send(&mut self, packet: &Packet) -> Result<(), ChannelBusy> {
        if self.is_frame_coming() {
            let now = clock::now();
            if now - *self.gave_way.get_or_insert(now) < LONGEST_FRAME {
                return Err(ChannelBusy);
            }
        }
        self.switch_off();
        RADIO.shorts().write(|w| {
            w.set_rxready_ccastart(true);
            w.set_ccabusy_disable(true);
            w.set_ccaidle_txen(true);
            w.set_txready_start(true);
            w.set_phyend_disable(true);
        });
        RADIO.events_ccabusy().write_value(0);
        RADIO.events_disabled().write_value(0);
        RADIO.packetptr().write_value(packet.as_ptr() as u32);
        RADIO.intenset().write(|w| w.set_disabled(true));
        compiler_fence(SeqCst);
        RADIO.tasks_rxen().write_value(1);
        self.activity = Activity::Sending;
        Ok(())
    }
}

/// The chip's one radio, at 0 dBm.
pub struct Ieee802154(());

impl Ieee802154 {
    pub fn new(_: Peri<'static, peripherals::RADIO>) -> Self {
        // This resets it, whatever a bootloader did with it.
        RADIO.power().write(|w| w.set_power(false));
        RADIO.power().write(|w| w.set_power(true));
        RADIO.mode().write(|w| w.set_mode(vals::Mode::Ieee802154250kbit));
        RADIO.modecnf0().modify(|w| w.set_ru(vals::Ru::Fast));
        RADIO.pcnf0().write(|w| {
            w.set_lflen(8);
            w.set_plen(vals::Plen::_32bitZero);
            w.set_crcinc(vals::Crcinc::Include);
        });
        RADIO.pcnf1().write(|w| w.set_maxlen((MAX_FRAME + CHECKSUM) as u8));
        // The standard's CRC: x¹⁶ + x¹² + x⁵ + 1, from 0, over all that follows the length.
        RADIO.crccnf().write(|w| {
            w.set_len(vals::Len::Two);
            w.set_skipaddr(vals::Skipaddr::Ieee802154);
        });
        RADIO.crcpoly().write(|w| w.set_crcpoly(0x1_1021));
        RADIO.ccactrl().write(|w| {
            w.set_ccamode(vals::Ccamode::CarrierOrEdMode);
            w.set_ccaedthres(ENERGY_THRESHOLD);
            w.set_ccacorrthres(CORRELATOR_THRESHOLD);
            w.set_ccacorrcnt(CORRELATOR_COUNT);
        });
        // SAFETY: no critical section relies on this interrupt's mask.
        unsafe { interrupt::RADIO.enable() };
        Self(())
    }
}

impl Radio for Ieee802154 {
    /// The crystal typically takes 360 µs, the radio 40, and the clock may be a tick of 31 late.
    const WAKE_UP: u32 = 480;

    fn tune(&mut self, channel: Channel) {
        with_state(|state| {
            state.switch_off();
            // In MHz above 2,400.
            RADIO.frequency().write(|w| w.set_frequency(5 * (u8::from(channel) - 10)));
            state.obey();
        });
    }

    fn listen(&mut self, is_on: bool) {
        with_state(|state| {
            if core::mem::replace(&mut state.is_wanted, is_on) != is_on {
                if is_on {
                    clock::request_crystal(User::Radio);
                }
                state.obey();
            }
        });
    }

    fn try_send(&mut self, frame: &[u8]) -> Result<(), ChannelBusy> {
        let (mut packet, frame) = ([0; size_of::<Packet>()], &frame[..frame.len().min(MAX_FRAME)]);
        packet[0] = (frame.len() + CHECKSUM) as u8;
        packet[1..][..frame.len()].copy_from_slice(frame);
        // The crystal is the receiver's too, so ask for both until the send has begun.
        let was_wanted = with_state(|state| state.is_wanted);
        self.listen(true);
        clock::wait(clock::crystal_is_running);
        let begun = with_state(|state| state.begin_send(&packet));
        self.listen(was_wanted);
        begun?;
        clock::wait(|| with_state(|state| state.activity != Activity::Sending));
        // The radio has read `packet` by now.
        compiler_fence(SeqCst);
        if RADIO.events_ccabusy().read() == 0 { Ok(()) } else { Err(ChannelBusy) }
    }

    fn receive(&mut self, take: impl FnOnce(Reception<'_>)) -> bool {
        let Some(Heard { time, is_whole, index }) = with_state(|it| it.heard.front().copied())
        else {
            return false;
        };
        // SAFETY: the radio writes to no packet that is in the queue, where this one stays for now.
        let packet = unsafe { &*packet(index) };
        // The length comes from the air.
        let length = usize::from(packet[0]).checked_sub(CHECKSUM).filter(|&n| n <= MAX_FRAME);
        let frame = length.filter(|_| is_whole).map(|length| &packet[1..][..length]);
        take(Reception { time, frame });
        with_state(|state| state.heard.pop_front());
        true
    }
}
