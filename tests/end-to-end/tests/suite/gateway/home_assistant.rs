//! What Home Assistant would get from the broker.

use std::collections::BTreeMap;

use serde_json::Value;

use super::broker::Broker;
use super::process::Process;
use super::{pair, until};

/// Waits for the discovery messages of this many sensors, and gives them by name.
pub fn sensors(broker: &Broker, count: usize) -> BTreeMap<String, Value> {
    let subscriber = broker.subscribe("-t homeassistant/sensor/+/+/config");
    until(|| {
        let configs = subscriber.lines().into_iter().map(|line| line.parse::<Value>().unwrap());
        let named = configs.map(|config| (config["name"].as_str().unwrap().to_owned(), config));
        let found: BTreeMap<_, _> = named.collect();
        if found.len() == count { Ok(found) } else { Err(format!("{found:?}")) }
    })
}

/// Subscribes to the topic that a sensor's configuration has under `key`.
pub fn follow(broker: &Broker, sensor: &Value, key: &str) -> Process {
    broker.subscribe(&format!("-t {}", sensor[key].as_str().unwrap()))
}

#[track_caller]
pub fn becomes(availability: &Process, expected: &str) {
    until(|| match availability.lines().pop() {
        Some(last) if last == expected => Ok(()),
        last => Err(format!("it stays at {last:?}")),
    });
}

/// What the sensor's template picks from a message.
fn rendered<'a>(sensor: &Value, message: &'a Value) -> &'a Value {
    let template = sensor["value_template"].as_str().unwrap();
    let keys =
        template.strip_prefix(r#"{{ value_json[""#).and_then(|it| it.strip_suffix(r#""] }}"#));
    keys.unwrap().split(r#""][""#).fold(message, |value, key| &value[key])
}

#[test]
fn an_estimate_is_available_only_while_its_node_is_alive_and_settled() {
    let (dir, mut broker) = (pair(), Broker::open());
    let line = format!("--mqtt {}/site --readings - --home-assistant", broker.url());
    let mut node = dir.node(1, &line);
    // Home Assistant may start later than the node.
    broker
        .subscribe("-t site/status/1")
        .shows(|message| message["counters"]["sent"].as_u64() > Some(20));
    let found = sensors(&broker, 5);
    let (value, state) = (&found["c1"], &found["state"]);
    assert!(value["unique_id"] != state["unique_id"] && value["device"] == state["device"]);
    assert!(state["availability_topic"].is_null() && state["expire_after"].is_u64());
    let availability = follow(&broker, value, "availability_topic");
    let mut status = follow(&broker, value, "state_topic");
    status.shows(|message| rendered(state, message) == "no-data");
    becomes(&availability, "offline");

    node.type_in("12\n");
    becomes(&availability, "online");
    let message = status.shows(|message| rendered(state, message) == "settled");
    assert!((rendered(value, &message).as_f64().unwrap() - 12.0).abs() < 0.2, "{message}");
    assert!(found.values().all(|sensor| !rendered(sensor, &message).is_null()), "{message}");

    // A broker that restarts has forgotten the sensors and the will.
    broker.kill();
    broker.start();
    assert_eq!(sensors(&broker, 5), found);
    let availability = follow(&broker, value, "availability_topic");
    becomes(&availability, "online");
    drop(node);
    becomes(&availability, "offline");

    // The broker publishes no will for a node that ends in good order. With no state to go by, as
    // under frames of version 1, a node is available while it runs.
    let before = availability.lines().len();
    let options = "--count 1 --interval 0.05 --replan --set network.frame_version=1";
    dir.run(&format!("node . --id 1 {line} {options}")).succeeds();
    until(|| match &availability.lines()[before..] {
        [first, .., last] if first == "online" && last == "offline" => Ok(()),
        lines => Err(format!("{lines:?}")),
    });
}
