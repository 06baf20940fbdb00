//! The `proxmesh` command.

fn main() -> std::process::ExitCode {
    proxmesh_sim::internal::main()
}
