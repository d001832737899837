# frozen_string_literal: true

module Mtbisect
  # Calls back when a class or module is first opened. The agent loads before the project has chosen its gems, so it
  # may require none of them; what it prepends at that moment wraps the methods that are defined next.
  module Openings
    @callbacks = {}
    @trace = TracePoint.new(:class) { |point| @callbacks.delete(Real.module_name(point.self))&.call(point.self) }

    def self.on(name, &callback)
      @callbacks[name] = callback
      @trace.enable unless @trace.enabled?
    end

    def self.stop
      @trace.disable
    end
  end
end
