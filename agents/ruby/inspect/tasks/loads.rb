# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends what the loading of each file has set. The driver judges whether that keeps the tests from real data.
    class Loads
      def initialize(session)
        @session = session
      end

      def reach(moment)
        send_variables
        @before = variables if moment.at == 'load'
        check_origin if moment.at == 'start'
      end

      private

      def send_variables
        before = @before or return
        @before = nil
        after = variables
        names = (before.keys | after.keys).reject { |name| before[name] == after[name] }
        changes = names.map { |name| { name: name, before: before[name], after: after[name] }.compact }
        @session.emit('loaded', variables: changes) if changes.any?
      end

      def check_origin
        return if @checked || !(original = @session.job[:original])

        @checked = true
        top, copy = original.values_at(:top, :copy).map { |folder| "#{Real.with_slashes(folder)}/" }
        file = $LOADED_FEATURES.find do |path|
          path.start_with?(top) && !path.start_with?(copy, ProblemLog::AGENT_FOLDER) &&
            !path.delete_prefix(top).match?(Project::THIRD_PARTY)
        end
        @session.emit('from-original', file: file) if file
      end

      def variables
        Environment::ALL.call.merge('cwd' => Real.pwd).to_h { |*pair| pair.map { |text| Json.utf8(text) } }
      end
    end
  end
end
