//! A canvas with its graphics device, as `www/viewer/display.js` holds it.

use std::sync::Arc;

use js_sys::{Function, Promise};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use crate::render::{Gpu, Renderer};

/// What a `StreamedTerrain` draws on. It outlives the terrains that it shows.
#[wasm_bindgen]
pub struct Screen {
    pub(super) renderer: Renderer,
}

#[wasm_bindgen]
impl Screen {
    /// `on_failure` is called with a message and a boolean: true if the device is lost, and false
    /// if it has only refused a command.
    pub async fn create(
        canvas: HtmlCanvasElement,
        on_failure: Function,
    ) -> Result<Screen, JsError> {
        console_error_panic_hook::set_once();
        let gpu = Gpu::new(wgpu::SurfaceTarget::Canvas(canvas)).await?;

        let on_loss = on_failure.clone();
        gpu.device
            .set_device_lost_callback(move |_, message| report_failure(&on_loss, message, true));
        gpu.device.on_uncaptured_error(Arc::new(move |error| {
            report_failure(&on_failure, error.to_string(), false);
        }));

        Ok(Self {
            renderer: Renderer::new(gpu),
        })
    }

    /// The most pixels that the canvas may have along one side.
    #[wasm_bindgen(getter, js_name = maxSide)]
    pub fn max_side(&self) -> u32 {
        self.renderer.gpu().device.limits().max_texture_dimension_2d
    }

    /// The GPU's time for a recent frame, if the device has timestamps.
    #[wasm_bindgen(getter, js_name = gpuMs)]
    pub fn gpu_ms(&self) -> Option<f64> {
        self.renderer.gpu_ms()
    }

    /// Resolves when the GPU has finished all that has been drawn so far. WebGL2 cannot tell when
    /// that is, so there it resolves at once.
    pub fn finished(&self) -> Promise {
        if cfg!(feature = "webgl") {
            return Promise::resolve(&JsValue::NULL);
        }
        let queue = &self.renderer.gpu().queue;
        Promise::new(&mut |resolve, _reject| {
            queue.on_submitted_work_done(move || {
                let _ = resolve.call0(&JsValue::NULL);
            });
        })
    }

    /// Gives the GPU's memory back now, without waiting for the garbage collector.
    pub fn destroy(self) {
        if !cfg!(feature = "webgl") {
            self.renderer.gpu().device.destroy();
        }
    }
}

fn report_failure(on_failure: &Function, message: String, is_lost: bool) {
    // If the callback throws, there is nobody left to tell.
    let _ = on_failure.call2(&JsValue::NULL, &message.into(), &is_lost.into());
}
