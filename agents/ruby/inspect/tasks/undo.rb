# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Puts states back just before the victim, from what they held earlier in this process.
    class Undo < Task
      # `kept` is the saved value to restore. `initial_text` is the text that the state had before any test could touch
      # it.
      Target = Struct.new(:state, :clean, :kept, :initial_text) do
        def wanted
          clean && clean[:value]
        end
      end

      def initialize(*)
        super
        @targets = requested.map { |state, request| Target.new(state, request[:clean]) }
        @defining_files = {}.compare_by_identity
        ObjectSpace.each_object(Module) { |mod| @defining_files[mod] = :already_loaded }
        each_target { |target| target.initial_text = target.state.text }
        keep
        @watcher = Watcher.new(project, on_defined: method(:defined)) { keep }
      end

      def checkpoint
        @watcher.checkpoint
      end

      def before_test
        @testing = true
      end

      # Containers go first, and may bring their parts back with them.
      def before_victim
        @watcher.stop
        goals = each_target { |target| goal(target) }.sort_by { |state, _| state.steps.size }
        goals.each do |state, saved|
          Leaks.attempt('restoring a state') { state.restore(saved) unless state.holds?(saved) }
        end
        undone = goals.select { |state, saved| Leaks.attempt('checking a restored state') { state.holds?(saved) } }
        session.emit('undone', ids: undone.map { |state, _| state.id })
      end

      private

      def each_target(targets = @targets)
        targets.filter_map { |target| Leaks.attempt('reading a followed state') { yield target } }
      end

      def keep(targets = @targets)
        each_target(targets) do |target|
          value = target.state.value
          next if target.kept && Builtin.same?(target.kept.value, value)

          target.kept = target.state.save(value) if target.state.text_of(value) == target.wanted
        end
      end

      # A class that only the culprit has loaded is missing from the clean snapshot, but the victim would load it on
      # demand: clean is then as it was defined, not gone.
      def defined(mod, file)
        name = Real.module_name(mod)
        parts = @targets.select { |target| name && target.state.part_of?(name) }
        keep(parts)
        return if (@defining_files[mod] ||= file) != file || project.test_code?(file)

        each_target(parts) do |target|
          target.kept = target.state.save unless target.clean
          target.initial_text = target.state.text unless @testing
        end
      end

      # The value to restore, if any. A state that has not changed since the boot, such as a random token, is left alone
      # even if the clean run had another value.
      def goal(target)
        text = target.state.text
        return if text == target.wanted || (text && text == target.initial_text && !target.kept)

        saved = target.kept || from_literal(target)
        [target.state, saved] if saved && saved.text != text
      end

      def from_literal(target)
        target.state.save(target.clean[:literal]) if target.clean&.key?(:literal)
      end
    end
  end
end
