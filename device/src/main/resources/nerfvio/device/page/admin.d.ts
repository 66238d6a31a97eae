// What the box says about its settings.

interface Setting {
  value: string;
  set_by: "mqtt" | "page" | "file" | "command_line";
  in_file?: string;
  pending?: string;
}

interface SettingsListing {
  read_only: boolean;
  allowed: boolean;
  fingerprint: string | null;
  settings: Record<string, Setting>;
  help: Record<string, string>;
}

interface SettingsStatus {
  start_id: string;
  restarting: boolean;
  changed: string[];
  pending: string[];
  pending_needs_confirmation: boolean;
  trial: {
    keys: string[];
    objections: string[];
    needs_confirmation: boolean;
    left_s: number;
  } | null;
  rolled_back: { keys: string[]; reason: string } | null;
}

interface Status {
  /** A replay or a demo has none, since it cannot restart. */
  settings?: SettingsStatus;
}

interface Reply {
  pending?: string[];
  needs_confirmation?: boolean;
  servers?: string[];
}
