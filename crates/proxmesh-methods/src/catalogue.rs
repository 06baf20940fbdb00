//! The methods that a scenario or a stored configuration can name.

use proxmesh_math::solve::SolveError;
use proxmesh_math::{BuildError, Cost, Real, Recipe, Storage};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::tree::OnTree;
use crate::{Context, Facts, Message, Method, Part, Profile, Recipient, SettingError};

/// A method with settings for users and parameters for nodes.
pub trait Catalogued<T: Real>: Method<T> + Sized {
    /// Its assumptions.
    const PROFILE: Profile;

    /// Its keys in a scenario's `[method]`. Each has a default.
    type Settings: DeserializeOwned;

    /// What every node is configured with.
    type Parameters: Serialize + DeserializeOwned;

    /// Checks the settings, and fills in what they leave open.
    fn plan(settings: &Self::Settings, facts: &Facts) -> Result<Self::Parameters, SettingError>;

    /// An assumption about the parameters that these break, as a sentence without its full stop.
    fn caution(parameters: &Self::Parameters, facts: &Facts) -> Option<&'static str> {
        let _ = (parameters, facts);
        None
    }

    /// One node's state before its first round, for a neighbour table of `slots` slots.
    ///
    /// The cost may have no readings yet: only its shape and its starting point are final.
    fn new(
        parameters: Self::Parameters,
        cost: &mut dyn Cost<T>,
        slots: usize,
    ) -> Result<Self, BuildError>;
}

/// A method that a stored configuration can describe.
pub trait BuildMethod<T: Real>: Method<T> + Sized {
    /// As [`Catalogued::new`], from encoded parameters.
    fn build(recipe: Recipe<'_>, cost: &mut dyn Cost<T>, slots: usize) -> Result<Self, BuildError>;
}

/// Visits each method in the catalogue.
pub trait Visitor<T: Real> {
    /// `M` has this `method.name`, and this code in a [`Recipe`].
    fn visit<M: Catalogued<T>>(&mut self, name: &'static str, code: u8);
}

macro_rules! catalogue {
    ($($code:literal $name:literal => $($module:ident)::+ { $method:ident },)+) => {
        /// Every method, by its type's name alone.
        pub mod listed {
            $(pub use crate::$($module)::+::$method;)+
        }

        /// Whichever method a configuration names.
        #[allow(clippy::large_enum_variant, reason = "there is no allocator to box the large ones")]
        #[non_exhaustive]
        pub enum AnyMethod<T: Real, S: Storage> {
            $(#[doc = concat!("`", $name, "`.")] $method(crate::$($module)::+::$method<T, S>),)+
        }

        impl<T: Real, S: Storage> AnyMethod<T, S> {
            fn inner(&self) -> &dyn Method<T> {
                match self {
                    $(Self::$method(method) => method,)+
                }
            }

            fn inner_mut(&mut self) -> &mut dyn Method<T> {
                match self {
                    $(Self::$method(method) => method,)+
                }
            }
        }

        impl<T: Real, S: Storage> BuildMethod<T> for AnyMethod<T, S> {
            #[deny(unreachable_patterns, reason = "two methods would share a code")]
            fn build(recipe: Recipe<'_>, cost: &mut dyn Cost<T>, slots: usize) -> Result<Self, BuildError> {
                match recipe.code {
                    $($code => BuildMethod::build(recipe, cost, slots).map(Self::$method),)+
                    code => Err(BuildError::Absent { code }),
                }
            }
        }

        $(impl<T: Real, S: Storage> BuildMethod<T> for crate::$($module)::+::$method<T, S> {
            fn build(recipe: Recipe<'_>, cost: &mut dyn Cost<T>, slots: usize) -> Result<Self, BuildError> {
                Self::new(recipe.decode($code)?, cost, slots)
            }
        })+

        /// Calls `visitor` for every method, in the order of their codes.
        pub fn visit_catalogue<T: Real, S: Storage>(visitor: &mut impl Visitor<T>) {
            $(visitor.visit::<crate::$($module)::+::$method<T, S>>($name, $code);)+
        }
    };
}

with_methods!(catalogue);

impl<T: Real, S: Storage> Method<T> for AnyMethod<T, S> {
    fn begin(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        self.inner_mut().begin(context)
    }

    fn compose(&self, to: Recipient, index: usize, values: &mut [T]) -> Option<Message> {
        self.inner().compose(to, index, values)
    }

    fn hear(&mut self, slot: usize, part: Part<'_, T>) {
        self.inner_mut().hear(slot, part);
    }

    fn end(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        self.inner_mut().end(context)
    }

    fn forget(&mut self, slot: usize) {
        self.inner_mut().forget(slot);
    }

    fn estimate(&self) -> &[T] {
        self.inner().estimate()
    }

    fn longest_message(&self) -> usize {
        self.inner().longest_message()
    }

    fn pace(&self) -> u16 {
        self.inner().pace()
    }

    fn disagreement(&self) -> Option<T> {
        self.inner().disagreement()
    }

    #[inline]
    fn on_tree(&mut self) -> Option<&mut dyn OnTree<T>> {
        if let Self::Tree(method) = self { Some(method) } else { None }
    }
}
