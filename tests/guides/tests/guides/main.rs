//! Runs the code of the guides, and checks that they show just that code.

mod diffusion;
mod network;

use proxmesh::jobs::Job;
use proxmesh::math::Fixed;
use proxmesh::methods::Catalogued;
use proxmesh::node::{ConfigError, Direction, Node, PlannedLink, Settings};
use proxmesh::{Objective, ObjectiveJob};
use proxmesh_sim::{Radio, Testbed, Topology};

#[test]
fn the_guides_show_the_code_that_is_tested() {
    let library = include_str!("../../../../docs/library.md");
    assert!(library.contains(include_str!("../../src/lib.rs")));
    assert!(library.contains(include_str!("network.rs")));
    assert!(include_str!("../../../../docs/new-method.md").contains(include_str!("diffusion.rs")));
}

struct Near(f32);

impl Objective<1> for Near {
    fn value(&self, [x]: &[f32; 1]) -> f32 {
        0.5 * (x - self.0) * (x - self.0)
    }

    fn gradient(&self, [x]: &[f32; 1]) -> [f32; 1] {
        [x - self.0]
    }
}

#[test]
fn diffusion_settles_at_its_fixed_point() {
    type Method = diffusion::Diffusion<f32, Fixed<1, 1>>;
    let radio = Radio::new(Topology::from_edges(2, [[0, 1]]), 1);
    let mut pair = Testbed::<_, Fixed<1, 1>, _, _>::new(radio, |id, boot| {
        let mut job = ObjectiveJob::new(Near(11.0 * id as f32))?;
        let step = Method::plan(&Default::default(), &Default::default()).unwrap();
        let method = Method::new(step, job.cost(), 1).map_err(ConfigError::Method)?;
        let link =
            PlannedLink { peer: 1 - id, direction: Direction::Both, share: 2, delivery: 255 };
        Node::new(Settings::new(id), [link], method, job, boot)
    })
    .unwrap();
    pair.run(200).unwrap();
    // With α = 0.1 and a mean of 5.5, x = (5.5 + α · target) / (1 + α).
    for (estimate, expected) in pair.estimates().iter().zip([5.0, 6.0]) {
        assert!((estimate[0] - expected).abs() < 1e-3, "{estimate:?}");
    }
}
