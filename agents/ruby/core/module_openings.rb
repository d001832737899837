# frozen_string_literal: true

module Mtbisect
  # Calls back when a class or module is first opened. The agent loads before the project has chosen its gems, so it
  # may require none of them; what it prepends at that moment wraps the methods that are defined next.
  module ModuleOpenings
    @callbacks = {}
    @trace = TracePoint.new(:class) { |point| @callbacks.delete(Real.module_name(point.self))&.call(point.self) }

    # Ruby handles the `-r` of its command line before that of RUBYOPT, so a module may be there already.
    def self.on(name, &callback)
      return yield Object.const_get(name) if Object.const_defined?(name)

      @callbacks[name] = callback
      @trace.enable unless @trace.enabled?
    end

    def self.stop
      @trace.disable
    end
  end
end
