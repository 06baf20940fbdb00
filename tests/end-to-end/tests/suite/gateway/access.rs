//! Brokers that want TLS, a password or a certificate, and options that cannot work.

use super::broker::{Broker, tool};
use super::process::{Process, agree, node_line};
use super::{UdpPorts, pair};
use crate::support::{Finished, Sandbox};

const PASSWORD: &str = "s3cret-w0rd";

/// Writes NAME.pem and NAME.key for `ca`, for `broker` and `client` under it, and for `stranger`.
fn certify(dir: &Sandbox) {
    let sections = "[req]\ndistinguished_name = name\n[name]\n\
        [authority]\nbasicConstraints = critical,CA:true\n\
        [leaf]\nbasicConstraints = CA:false\nsubjectAltName = IP:127.0.0.1\n";
    dir.write("openssl.cnf", sections);
    let request = |name: &str| {
        let key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes";
        format!("req -config openssl.cnf {key} -subj /CN={name} -keyout {name}.key")
    };
    let run = |line: String| Finished::of(&mut tool(dir, &format!("openssl {line}"))).succeeds();
    for name in ["ca", "stranger"] {
        run(format!("{} -x509 -extensions authority -out {name}.pem", request(name)));
    }
    for name in ["broker", "client"] {
        run(format!("{} -out request", request(name)));
        let issuer =
            "-CA ca.pem -CAkey ca.key -CAcreateserial -extfile openssl.cnf -extensions leaf";
        run(format!("x509 -req -sha256 -in request {issuer} -out {name}.pem"));
    }
}

fn broker_with_tls(dir: &Sandbox, settings: &str) -> Broker {
    certify(dir);
    let files = [("cafile", "ca.pem"), ("certfile", "broker.pem"), ("keyfile", "broker.key")];
    let files = files.map(|(key, name)| format!("{key} {}\n", dir.path(name).display()));
    Broker::with(&(files.concat() + settings))
}

#[test]
fn tls_and_a_password_from_a_file_or_the_environment() {
    let dir = pair();
    Finished::of(&mut tool(&dir, &format!("mosquitto_passwd -c -b users ada {PASSWORD}")))
        .succeeds();
    let broker = broker_with_tls(&dir, &format!("password_file {}", dir.path("users").display()));
    dir.write("password", format!("{PASSWORD}\r\n")).write("wrong", format!("{PASSWORD}!\n"));
    let at = |host: &str| format!("--mqtt mqtts://{host}:{} --mqtt-user ada", broker.port());

    for (host, authority, password, cause) in [
        ("127.0.0.1", "ca.pem", "wrong", "refuses this user name or password; trying again"),
        ("127.0.0.1", "stranger.pem", "password", "invalid peer certificate"),
        ("localhost", "ca.pem", "password", "not valid for name"),
    ] {
        let options = format!("{} --mqtt-ca {authority} --mqtt-password-file {password}", at(host));
        let mut node = dir.node(1, &options);
        node.says(cause);
        node.shows(|line| line["counters"]["sent"].as_u64() > Some(10));
        assert!(!node.stderr().contains(PASSWORD));
    }

    let first = format!("{} --mqtt-ca ca.pem --mqtt-password-file password", at("127.0.0.1"));
    // This one trusts the system's authorities, which the variable names.
    let mut second = dir.line(&node_line(2, &at("127.0.0.1")));
    second.env("PROXMESH_MQTT_PASSWORD", PASSWORD).env("SSL_CERT_FILE", "ca.pem");
    agree(&mut [dir.node(1, &first), Process::start(&dir, &mut second)], &[15.0], 1e-4);
}

#[test]
fn a_client_certificate_opens_a_broker_that_wants_one() {
    let dir = pair();
    let broker = broker_with_tls(&dir, "require_certificate true\nuse_identity_as_username true");
    let links = format!("--mqtt mqtts://127.0.0.1:{} --mqtt-ca ca.pem", broker.port());
    dir.node(1, &links).says("trying again");
    let links = format!("{links} --mqtt-cert client.pem");
    let mismatch = format!("node . --id 1 --count 1 {links} --mqtt-key broker.key");
    dir.run(&mismatch).exits(2).says("broker.key: cannot be used with client.pem");
    let mut nodes = [1, 2].map(|id| dir.node(id, &format!("{links} --mqtt-key client.key")));
    agree(&mut nodes, &[15.0], 1e-4);
}

#[test]
fn options_that_cannot_work_are_bad_input() {
    let (dir, ports, port) = (pair(), UdpPorts::new(2), super::Port::tcp());
    let (udp, broker) = (ports.options(1), format!("127.0.0.1:{}", port.number));
    dir.write("empty", "");
    for (options, cause) in [
        ("--id 1".to_owned(), "--udp"),
        (format!("--id 9 {udp}"), "no node 9"),
        (format!("--id 1 {udp},70000"), "`70000` is no [HOST:]PORT"),
        (format!("--id 1 {udp} --mqtt-user ada"), "--mqtt <URL>"),
        (format!("--id 1 --mqtt {broker}"), "must start with mqtt://"),
        (format!("--id 1 --mqtt mqtt://{broker}/site/#"), "must end in a prefix"),
        (format!("--id 1 --mqtt mqtt://ada:{PASSWORD}@{broker}"), "no user name or password"),
        (format!("--id 1 --mqtt mqtt://{broker} --mqtt-ca empty"), "mqtts://"),
        (format!("--id 1 --mqtt mqtts://{broker} --mqtt-ca empty"), "empty: holds no certificate"),
        (
            format!("--id 1 --mqtt mqtt://{broker} --mqtt-user ada --mqtt-password-file none"),
            "none: cannot read the password: no such file",
        ),
    ] {
        let done = dir.run(&format!("node . --count 1 {options}")).exits(2).says(cause);
        assert!(!done.stderr.contains(PASSWORD));
    }
}
