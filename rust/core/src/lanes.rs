//! Scenarios side by side, and the choice of vector instructions at run time.
//!
//! Kernels are plain loops over the lanes of a [`Row`], marked `#[inline(always)]`. [`vectorised`]
//! compiles them once for each instruction set, so every path computes the same values.

use std::ops::{BitAnd, BitOr, Deref, DerefMut};
use std::sync::OnceLock;

/// Scenarios in a block: the rows of 100 activities then stay in L1.
pub const LANES: usize = 128;

/// A time in one lane. Arithmetic saturates, so that `MAX` can stand for "never".
pub trait Step: Copy + Ord + Send + Sync + BitAnd<Output = Self> + BitOr<Output = Self> + 'static {
    const ZERO: Self;
    const MAX: Self;
    /// Saturates.
    fn of(value: u32) -> Self;
    /// For a value that is known to fit.
    fn narrow(value: u32) -> Self;
    fn get(self) -> u32;
    /// For a sum that is known to fit.
    fn plus(self, other: Self) -> Self;
    /// Wraps.
    fn minus(self, other: Self) -> Self;
    /// The lower and the upper half of a product.
    fn times(self, other: Self) -> Self;
    fn high_product(self, other: Self) -> Self;
    fn capped_plus(self, other: Self) -> Self;
    fn floored_minus(self, other: Self) -> Self;
    /// All ones or all zeros.
    #[inline(always)]
    fn mask(set: bool) -> Self {
        if set { Self::MAX } else { Self::ZERO }
    }
}

macro_rules! step {
    ($t:ty, $wide:ty) => {
        #[allow(clippy::unnecessary_cast)]
        impl Step for $t {
            const ZERO: Self = 0;
            const MAX: Self = <$t>::MAX;
            #[inline(always)]
            fn of(value: u32) -> Self {
                Self::try_from(value).unwrap_or(Self::MAX)
            }
            #[inline(always)]
            fn narrow(value: u32) -> Self {
                value as $t
            }
            #[inline(always)]
            fn get(self) -> u32 {
                self as u32
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }
            #[inline(always)]
            fn high_product(self, other: Self) -> Self {
                ((<$wide>::from(self) * <$wide>::from(other)) >> Self::BITS) as $t
            }
            #[inline(always)]
            fn capped_plus(self, other: Self) -> Self {
                self.saturating_add(other)
            }
            #[inline(always)]
            fn floored_minus(self, other: Self) -> Self {
                self.saturating_sub(other)
            }
        }
    };
}
step!(u16, u32);
step!(u32, u64);

/// One value for each of `W` scenarios. A width of 1 serves single draws.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub struct Row<T, const W: usize = LANES>(pub [T; W]);

impl<T: Copy> Row<T> {
    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Row([value; LANES])
    }
}

impl<T: Step> Row<T> {
    pub const ZERO: Self = Row([T::ZERO; LANES]);

    /// Raises each lane to at least the other's.
    #[inline(always)]
    pub fn raise(&mut self, other: &Self) {
        for l in 0..LANES {
            self.0[l] = self.0[l].max(other.0[l]);
        }
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        for l in 0..LANES {
            self.0[l] = self.0[l].plus(other.0[l]);
        }
    }

    /// Asks for the row to be brought into the cache.
    #[inline(always)]
    pub fn prefetch(&self) {
        #[cfg(target_arch = "x86_64")]
        if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
            for line in self.0.chunks(64 / size_of::<T>()) {
                sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line.as_ptr().cast());
            }
        }
    }

    /// Whether any lane is not zero.
    #[inline(always)]
    pub fn any(&self) -> bool {
        let mut all = T::ZERO;
        for l in 0..LANES {
            all = all | self.0[l];
        }
        all != T::ZERO
    }
}

impl<T, const W: usize> Deref for Row<T, W> {
    type Target = [T; W];
    #[inline(always)]
    fn deref(&self) -> &[T; W] {
        &self.0
    }
}

impl<T, const W: usize> DerefMut for Row<T, W> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T; W] {
        &mut self.0
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Level {
    /// What the target always has: SSE2 on x86-64, NEON on AArch64.
    Plain,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Level {
    /// From the narrowest to the widest.
    pub fn available() -> Vec<Level> {
        #[cfg(target_arch = "x86_64")]
        let wider = [pulp::x86::V3::try_new().map(Level::Avx2), pulp::x86::V4::try_new().map(Level::Avx512)];
        #[cfg(not(target_arch = "x86_64"))]
        let wider: [Option<Level>; 0] = [];
        std::iter::once(Level::Plain).chain(wider.into_iter().flatten()).collect()
    }

    /// The widest, or the one that `CCBM_VECTOR` names if the processor has it.
    pub fn chosen() -> Level {
        static CHOSEN: OnceLock<Level> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let wanted = std::env::var("CCBM_VECTOR").unwrap_or_default();
            let levels = Level::available();
            *levels.iter().find(|level| level.name() == wanted).unwrap_or(&levels[levels.len() - 1])
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Level::Plain if cfg!(target_arch = "aarch64") => "neon",
            Level::Plain => "plain",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(_) => "avx512",
        }
    }
}

/// Runs a kernel with the chosen instruction set. Only what is inlined into the closure gains from it.
#[inline(always)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    match Level::chosen() {
        Level::Plain => kernel(),
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(simd) => simd.vectorize(kernel),
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(simd) => simd.vectorize(kernel),
    }
}

/// `vectorised` on an expression, with the closure inlined.
macro_rules! kernel {
    ($body:expr) => {
        $crate::lanes::vectorised(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use kernel;
