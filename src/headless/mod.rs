//! The viewer without a screen.

#[cfg(feature = "build")]
mod clip;
#[cfg(feature = "build")]
mod expand;
mod flight;
#[cfg(feature = "build")]
mod network;
#[cfg(feature = "build")]
mod viewer;

pub use flight::Flight;
#[cfg(feature = "build")]
pub use network::Thinning;
#[cfg(feature = "build")]
pub use viewer::HeadlessViewer;
