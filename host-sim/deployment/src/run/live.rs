//! Between the nodes and the loads that they control.

use proxmesh_common::Result;
use proxmesh_engine::{Device, Mesh};
use proxmesh_problems::live::Loads;

/// Tells the nodes what is new at their loads. With `repeat`, also what they may have forgotten.
pub(super) fn inform(
    loads: &mut dyn Loads,
    mesh: &mut Mesh<dyn Device + Send>,
    members: &[usize],
    repeat: bool,
) {
    for &node in members {
        if let Some(reading) = loads.reading(node, repeat).filter(|_| mesh.is_on(node)) {
            mesh.device_mut(node).observe(&reading);
        }
    }
}

/// After a round, each load asks its node what it may draw. One whose node is off hears nothing.
pub(super) fn obey(
    loads: &mut dyn Loads,
    mesh: &mut Mesh<dyn Device + Send>,
    members: &[usize],
    round_micros: u32,
) -> Result<()> {
    loads.advance((mesh.round() * u64::from(round_micros)) as f64 / 1e6);
    for &node in members {
        if mesh.is_on(node) && loads.is_waiting(node) {
            let second = mesh.renew_permit(node);
            loads.obey(node, &mesh.device_mut(node).report()?.estimate, second);
        }
    }
    Ok(())
}
