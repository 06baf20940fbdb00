//! Reading a job's stored parameters.

use proxmesh_math::{Buffer, BuildError, Packed, Real};

/// A buffer that holds `list`, whose entries must be `len` finite numbers.
pub(crate) fn unpack<T: Real, B: Buffer<T>>(
    list: Packed<'_, f64>,
    len: usize,
) -> Result<B, BuildError> {
    require(list.len() == len)?;
    let mut buffer = B::zeros(len)?;
    for (to, from) in buffer.iter_mut().zip(list.iter()) {
        *to = T::of(from);
        require(to.is_finite())?;
    }
    Ok(buffer)
}

/// A buffer of `len` limits, each finite or else `open`. An empty `list` leaves them all open.
pub(crate) fn limits<T: Real, B: Buffer<T>>(
    list: Packed<'_, f64>,
    len: usize,
    open: T,
) -> Result<B, BuildError> {
    require(list.is_empty() || list.len() == len)?;
    let mut buffer = B::filled(len, open)?;
    for (to, from) in buffer.iter_mut().zip(list.iter()) {
        *to = T::of(from);
        require(to.is_finite() || *to == open)?;
    }
    Ok(buffer)
}

/// Refuses parameters for which `holds` is false.
pub(crate) fn require(holds: bool) -> Result<(), BuildError> {
    if holds { Ok(()) } else { Err(BuildError::Parameters) }
}

/// The largest magnitude of a scaled reading. Sums of its square stay finite in `f32`.
const LARGEST: f64 = 1e15;

/// A scaled reading in the working precision, unless it is NaN or absurdly large.
pub(crate) fn in_range<T: Real>(value: f64) -> Result<T, crate::ReadingError> {
    if value.abs() <= LARGEST { Ok(T::of(value)) } else { Err(crate::ReadingError::Range) }
}
