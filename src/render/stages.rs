//! The shaders' entry points, and the `override` constants that each is given.
//!
//! A stage gets only those that it uses, since WebKit draws nothing with a pipeline that has been
//! given another: <https://bugs.webkit.org/show_bug.cgi?id=317110>. This file needs no GPU, so that
//! a native test can hold it against the shaders.

/// Lines take no depth bias in WebGPU, so the vertex shader brings them forward by this factor.
const LINE_DEPTH_SCALE: f64 = 1.004;

/// The sky's vertex shader, and one for each `VertexSource`.
#[derive(Clone, Copy, PartialEq)]
pub enum VertexShader {
    Sky,
    Texture,
    SecondStream,
    OwnVertices,
}

/// All that one pipeline differs in from another.
#[derive(Clone, Copy, PartialEq)]
pub struct PipelineKey {
    pub vertex_shader: VertexShader,
    /// Whether it draws a wireframe instead of a surface.
    pub is_lines: bool,
    /// Whether the fragment shader cuts holes out.
    pub has_holes: bool,
    /// Whether it has no depth test, and blends what is drawn later over what was drawn before.
    pub is_painted: bool,
    /// Whether it has the code for false colours and contours, which the usual picture should not
    /// pay for.
    pub explains: bool,
}

pub struct Stage {
    pub entry_point: &'static str,
    pub constants: Vec<(&'static str, f64)>,
}

impl Stage {
    fn new(entry_point: &'static str, constants: &[(&'static str, f64)]) -> Self {
        Self {
            entry_point,
            constants: constants.to_vec(),
        }
    }
}

impl PipelineKey {
    /// The default algorithm's strips, solid and in natural colours.
    pub const USUAL: Self = Self {
        vertex_shader: VertexShader::OwnVertices,
        is_lines: false,
        has_holes: false,
        is_painted: false,
        explains: false,
    };

    pub const SKY: Self = Self {
        vertex_shader: VertexShader::Sky,
        ..Self::USUAL
    };

    pub fn vertex_stage(self) -> Stage {
        let entry_point = match self.vertex_shader {
            VertexShader::Sky => return Stage::new("sky_vertex", &[]),
            VertexShader::Texture => "texture_vertex",
            VertexShader::SecondStream => "stream_vertex",
            VertexShader::OwnVertices => "own_vertex",
        };
        let depth_scale = if self.is_lines { LINE_DEPTH_SCALE } else { 1.0 };
        Stage::new(entry_point, &[("DEPTH_SCALE", depth_scale)])
    }

    pub fn fragment_stage(self) -> Stage {
        let for_surface = [
            ("EXPLAINS", f64::from(self.explains)),
            ("IS_PAINTED", f64::from(self.is_painted)),
        ];
        if self.vertex_shader == VertexShader::Sky {
            Stage::new("sky_fragment", &[])
        } else if self.is_lines {
            Stage::new("line_fragment", &[("HAS_HOLES", f64::from(self.has_holes))])
        } else if self.has_holes {
            Stage::new("surface_holed", &for_surface)
        } else {
            Stage::new("surface_solid", &for_surface)
        }
    }
}
