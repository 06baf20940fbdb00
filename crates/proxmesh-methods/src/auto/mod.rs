//! The default method: relaxed ADMM on the edges, which stays exact when frames are lost.
//!
//! A node with d live neighbours keeps a vector z_j for each. With penalty ρ and relaxation r:
//!
//! ```text
//! x ≈ argmin f(x) + g(x) − (Σ_j z_j)ᵀx + (ρ d / 2)‖x‖²
//! send m_j = 2ρx − z_j to each neighbour j
//! on hearing m from j:  z_j ← (1 − r) z_j + r m
//! ```
//!
//! A lost frame changes nothing, and no sum has to hold across the network, so it needs no common
//! clock and no agreed start.
//!
//! For a neighbour that is not live, z_j is held at ρx, which stands for a multiplier of zero. So a
//! link that only one end hears pulls that end toward the other and leaves the answer as it is.

mod tuning;

pub use tuning::{Parameters, Settings};

use proxmesh_math::solve::{Budget, SolveError};
use proxmesh_math::vector::{add_scaled, row, row_mut, rows, rows_mut, set_scaled};
use proxmesh_math::{Buffer, BuildError, Cost, Pull, Real, Storage};

use crate::shared::starting_point;
use crate::{
    Catalogued, Context, Convexity, Facts, Links, Message, Method, Part, Profile, Recipient,
    SettingError,
};

/// The inner solve may stop once its error is this share of the distance that it has moved x.
const INNER_ACCURACY: f64 = 0.05;

/// One node's state.
pub struct Auto<T: Real, S: Storage> {
    penalty: T,
    relaxation: T,
    budget: Budget<T>,
    x: S::Vector<T>,
    /// z_j, a row per slot.
    edges: S::Rows<T>,
    edge_sum: S::Vector<T>,
}

impl<T: Real, S: Storage> Method<T> for Auto<T, S> {
    fn begin(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        let width = self.x.len();
        let mut degree = 0;
        self.edge_sum.fill(T::ZERO);
        for (z, _) in rows(&self.edges, width).zip(context.links).filter(|(_, link)| link.is_live())
        {
            add_scaled(&mut self.edge_sum, T::ONE, z);
            degree += 1;
        }
        if degree == 0 {
            // Alone, a node takes proximal point steps: its own cost may have no minimum.
            set_scaled(&mut self.edge_sum, self.penalty, &self.x);
        }
        let pull =
            Pull { weight: self.penalty * T::of_count(degree.max(1)), linear: &self.edge_sum };
        context.cost.prox(pull, &mut self.x, self.budget)?;
        for (z, _) in
            rows_mut(&mut self.edges, width).zip(context.links).filter(|(_, link)| !link.is_live())
        {
            set_scaled(z, self.penalty, &self.x);
        }
        Ok(())
    }

    fn compose(&self, to: Recipient, index: usize, values: &mut [T]) -> Option<Message> {
        let (Recipient::Link(slot), 0) = (to, index) else { return None };
        let z = row(&self.edges, self.x.len(), slot);
        for ((value, &x), &z) in values.iter_mut().zip(&*self.x).zip(z) {
            *value = T::TWO * self.penalty * x - z;
        }
        Some(Message { tag: 0, len: z.len(), exact: false })
    }

    fn hear(&mut self, slot: usize, part: Part<'_, T>) {
        let Some(z) = part.within(row_mut(&mut self.edges, self.x.len(), slot)) else { return };
        z.iter_mut().zip(part.values).for_each(|(z, &heard)| *z += self.relaxation * (heard - *z));
    }

    fn forget(&mut self, slot: usize) {
        set_scaled(row_mut(&mut self.edges, self.x.len(), slot), self.penalty, &self.x);
    }

    fn estimate(&self) -> &[T] {
        &self.x
    }
}

impl<T: Real, S: Storage> Catalogued<T> for Auto<T, S> {
    const PROFILE: Profile = Profile {
        links: Links::Chosen,
        convexity: Convexity::Any,
        needs_rounds: false,
        survives_loss: true,
        online: true,
        ..Profile::CLASSIC
    };

    type Settings = Settings;
    type Parameters = Parameters;

    fn plan(settings: &Settings, facts: &Facts) -> Result<Parameters, SettingError> {
        tuning::plan(settings, facts)
    }

    fn new(
        parameters: Parameters,
        cost: &mut dyn Cost<T>,
        slots: usize,
    ) -> Result<Self, BuildError> {
        let Parameters { penalty, relaxation, prox_iterations } = parameters;
        if !(penalty > 0.0 && relaxation > 0.0 && relaxation <= 1.0) {
            return Err(BuildError::Parameters);
        }
        let mut method = Self {
            penalty: T::of(penalty),
            relaxation: T::of(relaxation),
            budget: Budget { relative: T::of(INNER_ACCURACY), ..Budget::tight(prox_iterations) },
            x: starting_point(cost)?,
            edges: Buffer::zeros(cost.dimension().saturating_mul(slots))?,
            edge_sum: Buffer::zeros(cost.dimension())?,
        };
        (0..slots).for_each(|slot| method.forget(slot));
        Ok(method)
    }
}
