//! A canvas with its graphics device.

use std::sync::Arc;

use js_sys::{Function, Promise};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use crate::render::{Gpu, Renderer};

#[wasm_bindgen]
pub struct Screen {
    pub(super) renderer: Renderer,
}

#[wasm_bindgen]
impl Screen {
    /// `on_failure` is called with a message, and whether the device is lost or has only refused a command.
    pub async fn create(
        canvas: HtmlCanvasElement,
        on_failure: Function,
    ) -> Result<Screen, JsError> {
        console_error_panic_hook::set_once();
        let gpu = Gpu::new(wgpu::SurfaceTarget::Canvas(canvas)).await?;
        let report = move |message: String, is_lost: bool| {
            drop(on_failure.call2(&JsValue::NULL, &message.into(), &is_lost.into()))
        };
        let report_loss = report.clone();
        gpu.device
            .set_device_lost_callback(move |_, message| report_loss(message, true));
        gpu.device
            .on_uncaptured_error(Arc::new(move |error| report(error.to_string(), false)));
        Ok(Self {
            renderer: Renderer::new(gpu),
        })
    }

    /// The most pixels along one side of the canvas.
    #[wasm_bindgen(getter, js_name = maxSide)]
    pub fn max_side(&self) -> u32 {
        self.renderer.gpu().device.limits().max_texture_dimension_2d
    }

    /// The GPU's time for a recent frame, where it has timestamps.
    #[wasm_bindgen(getter, js_name = gpuMs)]
    pub fn gpu_ms(&self) -> Option<f64> {
        self.renderer.gpu_ms()
    }

    /// Resolves when the GPU has finished all that has been drawn so far. WebGL2 cannot tell, and resolves at once.
    pub fn finished(&self) -> Promise {
        if cfg!(feature = "webgl") {
            return Promise::resolve(&JsValue::NULL);
        }
        Promise::new(&mut |resolve, _| {
            self.renderer
                .gpu()
                .queue
                .on_submitted_work_done(move || drop(resolve.call0(&JsValue::NULL)))
        })
    }

    /// Gives the GPU's memory back now, and not when the browser gets round to it.
    pub fn destroy(self) {
        if !cfg!(feature = "webgl") {
            self.renderer.gpu().device.destroy();
        }
    }
}
