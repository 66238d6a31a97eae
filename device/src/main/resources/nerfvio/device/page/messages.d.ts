// What the box's routes answer. Lengths are in metres.

type Vector = [number, number, number];
type Pair = [number, number];

interface Placement {
  position: Vector;
  orientation: [number, number, number, number];
}

interface Pose extends Placement {
  camera: Placement;
  covariance_xy: Vector;
  rms_m: number;
}

interface HintStatus {
  state: "verifying" | "found" | "elsewhere" | "not_found" | "outside";
  x: number;
  y: number;
  distance_m: number | null;
}

interface Status {
  state: string;
  reasons: string[];
  map: { name: string | null; problem: string | null };
  hint: HintStatus | null;
  tag_faults?: { id: number; problem: string }[];
  staleness?: { places: number; changed_share: number; stale_share: number };
  update?: {
    state: "idle" | "logging" | "learning";
    waiting_logs: number;
    progress: string | null;
    outcome: string | null;
  };
  incidents: { problem: string | null };
  log: { file: string | null; problem: string | null };
  survey: {
    state: "idle" | "recording" | "building" | "stopped";
    name: string | null;
    progress: string | null;
    problem: string | null;
    built_share?: number;
    left_s?: number | null;
  };
}

interface ChangeSample {
  position: Vector;
  picture: string;
}

/** A place is a cube's three indices, and how many visits in a row found it changed. */
interface Changes {
  side_m: number;
  places: [number, number, number, number][];
  samples: ChangeSample[];
}

interface Live {
  device_id: string;
  mounted: boolean;
  has_map: boolean;
  /** Null for a map on a server. */
  scene_id: string | null;
  status: Status;
  pose: Pose | null;
  odom: Pose | null;
}

interface Past {
  latency_ms: (number | null)[];
  fix_hz: (number | null)[];
  inliers: (number | null)[];
  trail: Vector[];
  odom_trail: Vector[];
}

interface Scene {
  camera_z_m: number;
  cell_m: number;
  corner_m: Pair;
  columns: number;
  rows: number;
  cells: string;
  spacing_m: number;
  points: string;
}

/** The places in the map of a floor plan's bottom corners. */
interface DrawingPlace {
  left: Vector;
  right: Vector;
  modified_ms: number;
}

interface Drawing extends Omit<DrawingPlace, "modified_ms"> {
  key: string;
  image: ImageBitmap;
}

interface Residual {
  name: string;
  x: number;
  y: number;
  z: number | null;
  outlier: boolean;
}

interface Reply {
  hint?: HintStatus;
  notes?: string[];
  residuals?: Residual[];
}

interface Coverage {
  cell_m: number;
  open: Pair[];
  surface: Pair[];
}

/** The survey that is being recorded, or else the last one, in `odom`. */
interface Walk {
  coverage: Coverage;
  path: Pair[];
  walked_m: number;
  frames: number;
  dropped_frames: number;
  /** The worst first. */
  faults: ("too_dark" | "too_fast" | "bare")[];
  is_loop_closed: boolean;
  look_at: Pair | null;
}

interface Picture {
  width: number;
  height: number;
  image: string;
}

interface Preview {
  camera: (Picture & { tracks: [number, number, number, number][] }) | null;
  fix:
    | (Picture & {
        render: string;
        inliers: Pair[];
        cell_px: number;
        cells: number;
        changed: Pair[];
        unmapped: Pair[];
      })
    | null;
}

interface StoredFile {
  name: string;
  bytes: number;
  modified_ms: number;
  in_use: boolean;
}

interface StoredMap extends StoredFile {
  has_report: boolean;
  /** False if a download would leave the report behind. */
  holds_report: boolean;
}

interface Files {
  max_upload_mb: number;
  maps: StoredMap[];
  recordings: StoredFile[];
  logs: StoredFile[];
}

interface Finding {
  verdict: "ok" | "skip" | "warn" | "fail";
  subject: string;
  detail: string;
  remedy: string;
}

/** All that the page knows at one moment. `live` is null while the box does not answer. */
interface Known {
  live: Live | null;
  past: Past | null;
  scene: Scene | null;
  drawing: Drawing | null;
}

/** One of the page's sections. Only the one in view is updated. */
interface Tab {
  show(known: Known): void;
  /** Fetches what only this section needs. */
  fetch(known: Known): Promise<void>;
}
