# frozen_string_literal: true

module Mtbisect
  module Leaks
    # One of the protocol's inspections of a stretch. A subclass defines `start` and `finish`.
    class Task
      def initialize(session, project)
        @session = session
        @project = project
        @request = session.job[:inspect]
        @facets = Facets.new(project)
        @undone = []
      end

      # `instance` is the object that a test runs in.
      def open(instance)
        facets[GroupVariables].belong_to(instance, request[:stretch][:test][:file])
        pause('stretch-start')
        start
        Requires.listen(project, method(:loading))
      end

      def close
        Requires.stop
        finish
        pause('stretch-end')
        session.emit('inspected', bounds: project.bounds)
      end

      def redo_changes
        @undone.each(&:redo_changes)
      end

      private

      attr_reader :session, :project, :request, :facets

      def pause(stage)
        session.servers&.pause(stage) if request[:pauses]
      end
    end
  end
end
