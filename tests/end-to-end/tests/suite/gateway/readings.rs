//! What goes into a node, and what comes out.

use std::io::Read;

use super::process::{Process, agree, is_near};
use super::{UdpPorts, pair, scenario, until};
use crate::support::Sandbox;

#[test]
fn a_file_is_read_as_any_table_is_and_played_step_by_step() {
    let (dir, ports) = (pair(), UdpPorts::new(2));
    dir.write("log.csv", "Logger 7\r\nTime;Node;Value (°C)\r\n60;1;12,5\r\n0;1;30\r\n60;2;99\r\n");
    dir.write("bare.txt", "11\nNA\n17.5\n");
    let start = |period: &str| {
        [(1, "log.csv"), (2, "bare.txt")].map(|(id, file)| {
            dir.node(
                id,
                &format!("{} --readings {file} --sample-period {period}", ports.options(id)),
            )
        })
    };
    agree(&mut start("100000"), &[(30.0 + 11.0) / 2.0], 1e-4);
    agree(&mut start("0.1"), &[(12.5 + 17.5) / 2.0], 1e-4);

    let line = format!("node . --id 1 --count 1 {} --readings log.csv", ports.options(1));
    dir.write("log.csv", "time,value\n0,3\n1,warm\n");
    dir.run(&line).exits(2).says("log.csv, line 3: `warm` in column `value` is not a number");
    dir.write("log.csv", "0,1,21.5\n");
    dir.run(&line).exits(2).says("log.csv, line 1: expected a header that names `value`");
}

#[test]
fn a_bad_row_on_standard_input_is_left_out_and_a_bad_header_is_an_error() {
    let (dir, ports) = (pair(), UdpPorts::new(2));
    let live = format!("{} --readings -", ports.options(1));
    let mut node = dir.node(1, &live);
    node.type_in("when,degrees\n");
    node.exits(2);
    node.says("standard input, line 1: expected a header that names `value`");

    let mut nodes = [dir.node(1, &live), dir.node(2, &ports.options(2))];
    nodes[0].type_in(format!("# probe\nnode,value\n1,warm\n{}\n1,14\n2,99\n", "9".repeat(200_000)));
    nodes[0].close_input();
    agree(&mut nodes, &[17.0], 1e-4);
    nodes[0].says("standard input, line 3: `warm` in column `value` is not a number");
    nodes[0].says("standard input, line 4: left out");
}

#[test]
fn named_nodes_take_live_readings_in_any_unit_and_pass_over_codes_for_a_gap() {
    let (dir, ports) = (Sandbox::new(), UdpPorts::new(2));
    dir.write("nodes.csv", "node,x,y\nhall,0,0\nlab,1,0\n");
    dir.write("readings.csv", "time,hall (°C),lab\n0,10,20\n")
        .write("log.csv", "t,hall,lab (K)\n0,99,303.15\n");
    let tables = "nodes = 'nodes.csv'\nreadings = { file = 'readings.csv', gaps = ['mq'] }";
    scenario(&dir, &format!("kind = 'field'\ndegree = 0\n{tables}"), "hall,lab\n");
    let mut nodes = [(1, "hall", "-"), (2, "lab", "log.csv")].map(|(port, id, readings)| {
        let line = format!(
            "node . --id {id} --format json --interval 0.1 --count 12000 --readings {readings} {}",
            ports.options(port)
        );
        dir.start(&line)
    });
    nodes[0].type_in("time,temperature\nms,°F\n0,50\n1,68\n2,mq\n3,65535\n");
    nodes[0].says("line 6: `65535`");
    agree(&mut nodes, &[25.0], 1e-3);
    let line = nodes[0].latest();
    assert!(line["node"] == "hall" && line["neighbours"][0]["node"] == "lab", "{line}");
}

#[test]
fn a_node_whose_input_falls_silent_becomes_a_relay() {
    let (dir, ports) = (pair(), UdpPorts::new(2));
    let options = |id| format!("{} --set problem.max_age=2", ports.options(id));
    let mut nodes = [dir.node(1, &(options(1) + " --readings -")), dir.node(2, &options(2))];
    until(|| {
        nodes[0].type_in("12\n");
        let line = nodes[1].latest();
        is_near(&line["estimate"], &[16.0], 1e-3).then_some(()).ok_or(line.to_string())
    });
    agree(&mut nodes, &[20.0], 1e-4);
}

#[test]
fn a_regression_takes_rows_by_their_names_and_a_new_time_replaces_them() {
    let (dir, ports) = (Sandbox::new(), UdpPorts::new(2));
    dir.write("samples.csv", "node,a,b,y\n1,1,0,1\n1,0,1,1\n2,1,0,2\n2,0,1,4\n");
    scenario(&dir, "kind = 'regression'\nsamples = 'samples.csv'", "1,2\n");
    let live = format!("{} --readings - --sample-period 100000", ports.options(1));
    let mut nodes = [dir.node(1, &live), dir.node(2, &ports.options(2))];
    // Each unknown is the mean of the rows that have it.
    nodes[0].type_in("time,y,b,a\n0,4,0,1\n0,6,0,1\n0,2,1,0\n");
    agree(&mut nodes, &[4.0, 3.0], 1e-3);
    nodes[0].type_in("1,8,1,0\n");
    agree(&mut nodes, &[2.0, 6.0], 1e-3);
}

#[test]
fn targets_keep_their_names_in_both_formats() {
    let (dir, ports) = (Sandbox::new(), UdpPorts::new(3));
    dir.write("nodes.csv", "node,x,y\n1,0,0\n2,6,0\n3,0,8\n");
    // One target is at (3, 4). Node 1's range to it comes only later.
    let ranges = "0,1,=cart,4\n0,2,=cart,5\n0,3,=cart,5\n0,1,dog,2\n0,2,dog,5\n0,3,dog,7\n";
    dir.write("ranges.csv", format!("time,node,target,range\n{ranges}"));
    scenario(&dir, "kind = 'locate'\nnodes = 'nodes.csv'\nranges = 'ranges.csv'", "1,2\n2,3\n");
    let mut first = dir.node(1, &format!("{} --readings -", ports.options(1)));
    let _second = dir.node(2, &ports.options(2));
    let line = format!("node . --id 3 --interval 0.01 --count 2 {}", ports.options(3));
    let csv = dir.run(&line).succeeds().stdout;
    let cells: Vec<_> = csv.lines().map(|row| row.split(',').nth(2).unwrap()).collect();
    assert_eq!(cells, ["target", "'=cart", "dog", "'=cart", "dog"]);

    let _third = dir.node(3, &ports.options(3));
    first.type_in("target,range\ncat,1\ndog,2\n=cart,5\n");
    first.says("line 2: unknown target `cat`");
    first.shows(|line| is_near(&line["estimate"]["=cart"], &[3.0, 4.0], 1e-2));
}

#[test]
fn a_charging_plan_has_a_row_for_each_slot() {
    let (dir, ports) = (Sandbox::new(), UdpPorts::new(2));
    let stay = "2020-01-15T00:00:00,2020-01-15T02:00:00";
    dir.write("visits.csv", format!("node,arrive,depart,energy\n1,{stay},4\n2,{stay},6\n"));
    let horizon = "start = '2020-01-15T00:00:00'\nslots = 2\nslot_minutes = 60\nmax_power = 7";
    scenario(&dir, &format!("kind = 'charging'\nvisits = 'visits.csv'\n{horizon}"), "1,2\n");
    let line = format!("node . --id 1 --interval 0.01 --count 1 {}", ports.options(1));
    let csv = dir.run(&line).succeeds().stdout;
    let rows: Vec<_> = csv.lines().map(|row| row.split_once(',').unwrap().1).collect();
    assert!(rows.len() == 3 && rows[0].starts_with("node,slot,power,state,"), "{csv}");
    assert!(rows[2].starts_with("1,2020-01-15T01:00:00,"), "{csv}");
    dir.run(&format!("{line} --readings -")).exits(2).says("takes no readings");
}

#[test]
fn a_reader_that_stalls_does_not_stop_the_node_and_one_that_leaves_ends_it() {
    let (dir, ports) = (pair(), UdpPorts::new(2));
    let line = format!("node . --id 1 --format json --interval 0.001 {}", ports.options(1));
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut stalled = Process::start_into(&dir, &mut dir.line(&line), Some(writer.into()));
    stalled.says("standard output: not read");
    agree(&mut [dir.node(2, &ports.options(2))], &[15.0], 1e-4);
    reader.read_exact(&mut [0; 100]).unwrap();
    drop(reader);
    stalled.exits(0);
}

#[test]
fn chargers_take_arrivals_and_departures_as_they_happen() {
    let (dir, ports) = (Sandbox::new(), UdpPorts::new(2));
    dir.write("visits.csv", "node,arrive,depart,energy\n1,,,\n2,,,\n");
    let keys = "live = true\nstart = 0\nperiod = 1\nmax_power = 11\nlimit = 8";
    scenario(&dir, &format!("kind = 'charging'\nvisits = 'visits.csv'\n{keys}"), "1,2\n");
    let mut nodes = [1, 2].map(|id| dir.node(id, &format!("{} --readings -", ports.options(id))));
    let draws = |node: &mut Process, power: f64| {
        let line =
            node.shows(|line| (line["estimate"]["power"].as_f64().unwrap() - power).abs() < 0.01);
        line["estimate"]["valid_for"].as_f64().unwrap()
    };
    nodes[0].type_in("energy,hours\n40,20\n");
    assert!((0.0..=1.2).contains(&draws(&mut nodes[0], 8.0)));
    nodes[1].type_in("energy,hours\n40,4\n");
    draws(&mut nodes[1], 8.0);
    assert_eq!(draws(&mut nodes[0], 0.0), 0.0);
    nodes[1].type_in("0,0\n");
    draws(&mut nodes[0], 8.0);
}
