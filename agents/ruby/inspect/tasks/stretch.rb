# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Runs a task from the moment at which the driver's stretch begins to that at which it ends. A subclass defines
    # `start`, `loading` and `finish`.
    class Stretch
      def initialize(session, project)
        @session = session
        @project = project
        @request = session.job[:inspect]
        @rules = request[:rules]
        @facets = Facets.new(project)
        @undone = []
        @stage = :ahead
      end

      def reach(moment)
        open_at(moment) if @stage == :ahead && moment.cued?(rules[:begins])
        close if @stage == :open && moment.cued?(rules[:ends])
        @undone.each(&:redo_changes) if moment.cued?(rules[:redoes])
      end

      def reloading(_load)
        yield
      end

      def loaded_within; end

      private

      attr_reader :session, :project, :request, :rules, :facets

      # A task that fails to open is never closed, so the driver hears of its problem and of no result.
      def open_at(moment)
        @stage = :over
        facets[GroupVariables].belong_to(moment.instance, request[:stretch][:test][:file])
        pause('stretch-start')
        @instance = moment.instance
        start
        Requires.listen(project, self)
        @stage = :open
      end

      def close
        @stage = :over
        Requires.stop
        finish
        pause('stretch-end')
        session.emit('inspected', bounds: project.bounds)
      end

      def pause(stage)
        session.servers&.pause(stage) if request[:pauses]
      end
    end
  end
end
