//! A free-running board under QEMU, behind the bridge and the monitor.

use serde_json::json;

use super::broker::Broker;
use super::home_assistant::{becomes, follow, sensors};
use super::process::{agree, is_near};
use super::{UdpPorts, field, scenario};
use crate::firmware::Image;
use crate::firmware::bench::Bench;
use crate::firmware::free_running::shows;
use crate::support::Sandbox;

/// Rounds that an emulator keeps up with.
const PACE: &str = "--set network.round_ms=100";

/// A square about the origin, on which the board is node 1 and reads 21.5 °C.
fn square() -> Bench {
    let dir = Sandbox::new();
    dir.write("nodes.csv", "node,x,y\n1,-5,-5\n2,5,-5\n3,5,5\n4,-5,5\n");
    dir.write("readings.csv", "time,node,value\n0,1,17\n0,2,23.5\n0,3,20.5\n0,4,22.5\n");
    scenario(&dir, &field(1), "1,2\n2,3\n3,4\n4,1\n");
    let mut bench = Bench::new(dir);
    let board = bench.add(Image::Mps2);
    bench.set_temperature(board, 21.5);
    bench.provision(board, PACE);
    bench
}

/// The least-squares plane if the board reads this. The columns are orthogonal.
fn plane(board: f64) -> [f64; 3] {
    let (a, b, c, d) = (board, 23.5, 20.5, 22.5);
    [(a + b + c + d) / 4.0, (b + c - a - d) / 20.0, (c + d - a - b) / 20.0]
}

#[test]
fn a_board_and_three_processes_agree_through_the_bridge_and_after_it_was_unplugged() {
    let (mut bench, ports, broker) = (square(), UdpPorts::new(4), Broker::open());
    // The board reaches node 2 by UDP and node 4 through the broker, and so does node 3.
    let (dir, mqtt) = (&bench.dir, format!("--mqtt {}", broker.url()));
    let mut bridge = dir.start(&format!("bridge tty {} {mqtt} --from 2,4", ports.options(1)));
    let mut nodes = [
        dir.node(2, &format!("{PACE} {}", ports.options(2))),
        dir.node(3, &format!("{PACE} {} {mqtt}", ports.options(3))),
        dir.node(4, &format!("{PACE} {mqtt}")),
    ];
    bridge.says("tty: cannot open the serial port");
    let cable = bench.plug(0, "tty");
    agree(&mut nodes, &plane(21.5), 1e-3);
    let row = bench.until(0, |row| shows(row, plane(21.5)) && row["live_neighbours"] == "2");
    assert_eq!([&row["repeated"], &row["forged"]], ["0", "0"]);

    drop(cable);
    bridge.says("the line to the board has closed");
    bench.set_temperature(0, 25.0);
    nodes[0].shows(|line| {
        line["neighbours"][0]
            == json!({"node": 1, "live": false, "delivery": 0.0, "mismatch": false})
    });
    let _cable = bench.plug(0, "tty");
    agree(&mut nodes, &plane(25.0), 1e-3);
    bench.until(0, |row| shows(row, plane(25.0)));
}

#[test]
fn mosquitto_sub_gets_the_monitors_messages_through_a_lost_broker_and_a_lost_port() {
    let (mut bench, mut broker) = (square(), Broker::open());
    let (line, topic) = (format!("monitor tty --mqtt {}", broker.url()), "-t proxmesh/status/1");
    let (cable, mut subscriber) = (bench.plug(0, "tty"), broker.subscribe(topic));
    let mut monitor = bench.dir.start(&format!("{line} --interval 0.2 --count 6000"));
    let message = subscriber.shows(|message| message["reading"] == 21.5);
    assert_eq!((&message["node"], &message["live_neighbours"]), (&json!(1), &json!(0)));
    assert_eq!(
        message["neighbours"][1],
        json!({"node": 4, "live": false, "delivery": 0.0, "mismatch": false})
    );
    assert!(message["counters"]["sent"].is_u64() && message["failure"].is_null(), "{message}");
    // Alone, the board fits its own reading.
    subscriber.shows(|message| {
        let c = |name: &str| message["estimate"][name].as_f64().unwrap();
        is_near(&json!({"at": c("c1") - 5.0 * (c("c2") + c("c3"))}), &[21.5], 1e-2)
    });

    drop((subscriber, cable));
    broker.kill();
    monitor.says(&format!("warning: {}", broker.url()));
    monitor.says("tty: the line to the board has closed");
    bench.set_temperature(0, 30.0);
    broker.start();
    let (_cable, mut subscriber) = (bench.plug(0, "tty"), broker.subscribe(topic));
    subscriber.shows(|message| message["reading"] == 30.0);

    // A single look is sent before the command ends.
    drop(monitor);
    bench.set_temperature(0, 5.0);
    bench.until(0, |row| row["reading"] == "5");
    bench.dir.run(&format!("{line} --count 1")).succeeds();
    subscriber.shows(|message| message["reading"] == 5.0);
}

#[test]
fn home_assistant_sees_a_board_as_unavailable_while_it_is_unplugged() {
    let (bench, broker) = (square(), Broker::open());
    let cable = bench.plug(0, "tty");
    let options = "--home-assistant --interval 0.2 --count 6000";
    let _monitor = bench.dir.start(&format!("monitor tty --mqtt {} {options}", broker.url()));
    let availability = follow(&broker, &sensors(&broker, 7)["c1"], "availability_topic");
    becomes(&availability, "online");
    drop(cable);
    becomes(&availability, "offline");
    let _cable = bench.plug(0, "tty");
    becomes(&availability, "online");
}
