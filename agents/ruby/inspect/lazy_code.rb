# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Records the initial state of the classes that tests load on demand. The victim would get the same state by loading
    # them itself, so a snapshot leaves it out.
    class LazyCode
      SECONDS_FOR_EACH_MODULE = 0.1

      # Everything that is loaded from now on counts.
      def initialize(project, kinds)
        @project = project
        @kinds = kinds
        @texts = {}
        @defining_files = {}.compare_by_identity
        ObjectSpace.each_object(Module) { |mod| @defining_files[mod] = :already_loaded }
        @trace = TracePoint.new(:end) do |point|
          Leaks.attempt('noting a class that has loaded') { note(point.self, point.path) }
        end
        @trace.enable
      end

      def stop
        @trace.disable
      end

      def as_defined?(state, text, value)
        return @texts[state.id] == text if @texts.key?(state.id)

        Builtin.a?(Module, value) && @defining_files[value].is_a?(String) && Real.module_name(value) == state.label
      end

      private

      # Only the file that first defines a module counts: a file that reopens it may be the leak.
      def note(mod, file)
        name = Real.module_name(mod)
        return if !name || @project.test_code?(file) || (@defining_files[mod] ||= file) != file

        @kinds.select(&:in_modules?).each do |kind|
          Capture.new(kind, [[name, mod]], SECONDS_FOR_EACH_MODULE).each do |state, text|
            @texts[state.id] = text if state.owner == name
          end
        end
      end
    end
  end
end
