//! The surrogates, against their gradients in closed form.

use proxmesh_math::surrogate::{
    Anchor, Composed, Composition, Linearized, PartlyConvex, SecondOrder, Surrogate, Unchanged,
};
use proxmesh_math::{Curvature, Smooth};

use crate::support::assert_close;

/// ½(uv − 1)², which is convex in u and in v but not in both.
struct Product;

impl Smooth<f32> for Product {
    fn value(&self, x: &[f32]) -> f32 {
        0.5 * (x[0] * x[1] - 1.0) * (x[0] * x[1] - 1.0)
    }

    fn gradient(&self, x: &[f32], gradient: &mut [f32]) {
        let miss = x[0] * x[1] - 1.0;
        gradient.copy_from_slice(&[miss * x[1], miss * x[0]]);
    }

    fn curvature(&self) -> Curvature<f32> {
        Curvature { least: f32::NEG_INFINITY, most: f32::INFINITY }
    }
}

impl Composition<f32> for Product {
    fn terms(&self) -> usize {
        1
    }

    fn inner(&self, _: usize, x: &[f32], gradient: &mut [f32]) -> f32 {
        gradient.copy_from_slice(&[x[1], x[0]]);
        x[0] * x[1]
    }

    fn outer_slope(&self, _: usize, inner: f32) -> f32 {
        inner - 1.0
    }
}

fn each_has_the_gradient_of_f_at_its_anchor_and_its_own_elsewhere() {
    // At (1, 2) the Hessian is [[4, 3], [3, 1]], and uv has the gradient (2, 1).
    let at = Anchor { function: &Product, point: &[1.0, 2.0], gradient: &[2.0, 1.0], block: 0..2 };
    let at_2_4: [(&dyn Surrogate<f32>, _); 5] = [
        (&Linearized, [2.0, 1.0]),
        (&Unchanged, [28.0, 14.0]),
        (&SecondOrder, [12.0, 6.0]),
        (&PartlyConvex { unknowns: 1 }, [6.0, 1.0]),
        (&Composed(&Product), [10.0, 5.0]),
    ];
    for (surrogate, expected) in at_2_4 {
        let (mut gradient, mut scratch) = ([0.0; 2], [0.0; 2]);
        surrogate.model_gradient(&at, at.point, &mut gradient, &mut scratch);
        assert_close(&gradient, at.gradient, 0.0);
        surrogate.model_gradient(&at, &[2.0, 4.0], &mut gradient, &mut scratch);
        assert_close(&gradient, &expected, 0.02);
    }
}

suite![each_has_the_gradient_of_f_at_its_anchor_and_its_own_elsewhere];
